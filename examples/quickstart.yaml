# How much longer does a job take when it must wait for the slowest of several queues?
name: quickstart
model: forkjoin
grid:
  servers: [2, 4, 8, 16]
  load: {from: 0.1, to: 0.9, step: 0.1}
precision: 0.5%
plots:
  - title: Mean response of a fork-join queue
    x: load
    y: response_mean
    color: servers
    log_y: true
    methods: [simulation, nelson-tantawi]
