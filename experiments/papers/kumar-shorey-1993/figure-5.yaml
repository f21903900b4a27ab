# Kumar and Shorey (1993), Fig. 5. Upper bounds with 4 servers and Poisson batches.
name: kumar-shorey-1993/figure-5
model: multicomputer
params:
  servers: 4
  tasks: poisson(mean=servers)
  policy: random-task
grid:
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: Upper bounds, 4 servers, Poisson batches
    x: load
    y: response_mean
    methods: [simulation, associativity, lr-norm]
