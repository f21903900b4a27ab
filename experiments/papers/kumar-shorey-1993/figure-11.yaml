# Kumar and Shorey (1993), Fig. 11. Lower bounds with 7 servers and geometric batches.
name: kumar-shorey-1993/figure-11
model: multicomputer
params:
  servers: 7
  tasks: geometric(mean=servers, min=0)
  policy: random-task
grid:
  load: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9]
plots:
  - title: Lower bounds, 7 servers, geometric batches
    x: load
    y: response_mean
    log_y: true
    methods: [simulation, single-queue, no-queueing, deterministic-tasks]
