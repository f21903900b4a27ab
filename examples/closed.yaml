# A serial stage and a fork into two siblings: how does throughput grow with the number of jobs?
name: closed
model: closed
params:
  stages: [[1], [sibling_rate, sibling_rate]]
grid:
  population: [1, 2, 3, 4, 6, 8, 12, 16]
  sibling_rate: [0.8, 1, 1.5]
plots:
  - {x: population, y: throughput, facet: sibling_rate}
  - {x: population, y: [stage1_jobs, stage2_jobs], facet: sibling_rate, methods: [simulation, markov-chain]}
