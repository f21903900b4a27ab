# Is it better to split a job over the servers, and does it help to look at their queues?
name: multicomputer
model: multicomputer
params:
  servers: 4
  tasks: poisson(mean=4)
grid:
  policy: [random-job, random-task, spread, jsq-job, jsq-task, central-job, central-task]
  load: [0.1, 0.3, 0.5, 0.7, 0.8, 0.9]
precision: 2%
# Every policy serves the same jobs, which sharpens the differences between them.
common_random_numbers: true
plots:
  - {x: load, y: response_mean, color: policy, methods: [simulation], log_y: true}
  - {x: load, y: response_mean, color: policy, methods: [simulation], relative_to: {policy: central-task}}
