# Nelson, Towsley and Tantawi (1988), Fig. 4. The four systems with 32 servers and 32 tasks a job.
name: nelson-towsley-tantawi-1988/figure-4
model: multicomputer
params:
  servers: 32
  tasks: servers
  service: exponential(mean=load) # so that the arrival rate is 1
grid:
  policy: [central-task, spread, central-job, random-job]
  load: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.92]
plots:
  - title: Four ways to share 32 servers
    x: load
    y: response_mean
    color: policy
    log_y: true
    methods: [simulation, nelson-towsley-tantawi, pollaczek-khinchine, nelson-tantawi, cosmetatos]
