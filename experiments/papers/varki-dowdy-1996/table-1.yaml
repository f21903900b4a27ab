# Varki and Dowdy (1996), Table 1. What a job finds at the serial stage, against that stage with one job
# fewer.
name: varki-dowdy-1996/table-1
model: closed
params:
  stages: [[1], [1, 1]]
grid:
  population: {from: 1, to: 7, step: 1}
plots:
  - title: Jobs at the serial stage
    x: population
    y: [stage1_jobs, stage1_jobs_at_arrival]
    methods: [simulation, markov-chain]
