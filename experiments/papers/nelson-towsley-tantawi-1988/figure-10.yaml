# Nelson, Towsley and Tantawi (1988), Fig. 10. C/S when each task costs an overhead of H = 0.1.
name: nelson-towsley-tantawi-1988/figure-10
model: multicomputer
params:
  servers: 8
  policy: central-task
  service: exponential(mean=1/tasks + overhead)
  overhead: 0.1
grid:
  arrival_rate: [0.5, 1, 2, 3, 4, 5]
  tasks: {from: 1, to: 16, step: 1}
compute: [theory]
plots:
  - title: Splitting with an overhead of 0.1 a task
    x: tasks
    y: response_mean
    color: arrival_rate
    log_y: true
    methods: [nelson-towsley-tantawi]
