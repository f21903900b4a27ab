# Should short edit jobs have servers of their own? With edit_servers 0, all jobs share one pool.
name: partitioned
model: partitioned
params:
  servers: 16
  edit_share: 0.5
  tasks: 16
grid:
  edit_servers: [0, 1, 2, 3]
  load: [0.1, 0.3, 0.5, 0.6, 0.7, 0.8]
precision: 2%
plots:
  - {x: load, y: edit_response_mean, color: edit_servers, log_y: true}
  - {x: load, y: batch_response_mean, color: edit_servers, log_y: true}
