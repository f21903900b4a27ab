# Nelson, Towsley and Tantawi (1988), Fig. 5. C/NS and D/S relative to C/S.
name: nelson-towsley-tantawi-1988/figure-5
model: multicomputer
params:
  tasks: servers
  service: exponential(mean=load) # so that the arrival rate is 1
grid:
  policy: [central-task, central-job, spread]
  servers: [8, 32]
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: The cost of not splitting, and of separate queues
    x: load
    y: response_mean
    color: servers
    facet: policy
    relative_to: {policy: central-task}
    methods: [simulation, nelson-tantawi, cosmetatos]
