# Coded reads: a job asks all 8 servers and needs some of them. What does it gain by dropping the
# rest, and how does that depend on the variability of a task?
name: forkjoin
model: forkjoin
params:
  servers: 8
  load: 0.6
  service: gamma(mean=1, scv=variability)
grid:
  need: {from: 1, to: 8, step: 1}
  cancel: [false, true]
  variability: [0.25, 1, 4]
precision: 1%
quantiles: [0.99]
plots:
  - {x: need, y: response_mean, color: cancel, facet: variability, log_y: true, methods: [simulation]}
  - {x: need, y: response_p99, color: cancel, facet: variability, log_y: true, methods: [simulation]}
