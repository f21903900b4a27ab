# Nelson, Towsley and Tantawi (1988), Fig. 7. C/NS relative to C/S for jobs of several sizes, at load 0.7.
name: nelson-towsley-tantawi-1988/figure-7
model: multicomputer
params:
  load: 0.7
grid:
  policy: [central-task, central-job]
  tasks: [2, 4, 8, 16]
  servers: [4, 8, 16, 32, 64, 128, 256]
plots:
  - title: The gain from splitting, at load 0.7
    x: servers
    y: response_mean
    color: tasks
    log_x: true
    relative_to: {policy: central-task}
    methods: [simulation, cosmetatos]
