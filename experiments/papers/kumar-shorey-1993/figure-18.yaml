# Kumar and Shorey (1993), Fig. 18. Joining the shortest queue by task or by batch, with 7 servers.
name: kumar-shorey-1993/figure-18
model: multicomputer
params:
  servers: 7
  tasks: poisson(mean=servers)
grid:
  policy: [jsq-task, jsq-job]
  load: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97]
compute: [simulation]
common_random_numbers: true
plots:
  - title: Shortest queue by task and by batch, 7 servers
    x: load
    y: response_mean
    color: policy
    log_y: true
