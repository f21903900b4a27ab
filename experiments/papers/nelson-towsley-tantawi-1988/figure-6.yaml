# Nelson, Towsley and Tantawi (1988), Fig. 6. C/NS relative to C/S by the number of servers, with 8 tasks a
# job.
name: nelson-towsley-tantawi-1988/figure-6
model: multicomputer
params:
  tasks: 8
grid:
  policy: [central-task, central-job]
  load: [0.1, 0.3, 0.5, 0.7, 0.9]
  servers: [4, 8, 16, 32, 64, 128, 256]
plots:
  - title: The gain from splitting 8 tasks
    x: servers
    y: response_mean
    color: load
    log_x: true
    relative_to: {policy: central-task}
    methods: [simulation, cosmetatos]
