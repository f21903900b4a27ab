# Nelson, Towsley and Tantawi (1988), Fig. 8. K of 16 servers set aside for edit jobs, which are 50% of all
# jobs.
name: nelson-towsley-tantawi-1988/figure-8
model: partitioned
params:
  servers: 16
  tasks: 16
  edit_share: 0.5
grid:
  edit_servers: [0, 1, 2, 3]
  load: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.775, 0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.97]
compute: [theory]
plots:
  - title: A partition against one pool, 50% edit jobs
    x: load
    y: [edit_response_mean, batch_response_mean]
    color: edit_servers
    log_y: true
    relative_to: {edit_servers: 0}
