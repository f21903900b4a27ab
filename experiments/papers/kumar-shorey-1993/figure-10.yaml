# Kumar and Shorey (1993), Fig. 10. Lower bounds with 4 servers and geometric batches.
name: kumar-shorey-1993/figure-10
model: multicomputer
params:
  servers: 4
  tasks: geometric(mean=servers, min=0)
  policy: random-task
grid:
  load: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9]
plots:
  - title: Lower bounds, 4 servers, geometric batches
    x: load
    y: response_mean
    log_y: true
    methods: [simulation, single-queue, no-queueing, deterministic-tasks]
