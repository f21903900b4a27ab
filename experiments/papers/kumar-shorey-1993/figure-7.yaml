# Kumar and Shorey (1993), Fig. 7. Upper bounds with 4 servers and geometric batches.
name: kumar-shorey-1993/figure-7
model: multicomputer
params:
  servers: 4
  tasks: geometric(mean=servers, min=0)
  policy: random-task
grid:
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: Upper bounds, 4 servers, geometric batches
    x: load
    y: response_mean
    methods: [simulation, associativity]
