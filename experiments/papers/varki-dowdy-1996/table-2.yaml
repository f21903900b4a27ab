# Varki and Dowdy (1996), Table 2. Throughput, exact and by the paper’s approximation.
name: varki-dowdy-1996/table-2
model: closed
params:
  stages: [[1], [1, 1]]
grid:
  population: {from: 1, to: 7, step: 1}
plots:
  - title: Throughput of the balanced network
    x: population
    y: throughput
    methods: [simulation, markov-chain, varki-dowdy]
