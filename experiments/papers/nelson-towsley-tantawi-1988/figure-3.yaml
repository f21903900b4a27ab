# Nelson, Towsley and Tantawi (1988), Fig. 3. The four systems with 8 servers and 8 tasks a job.
name: nelson-towsley-tantawi-1988/figure-3
model: multicomputer
params:
  servers: 8
  tasks: servers
  service: exponential(mean=load) # so that the arrival rate is 1
grid:
  policy: [central-task, spread, central-job, random-job]
  load: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9]
plots:
  - title: Four ways to share 8 servers
    x: load
    y: response_mean
    color: policy
    log_y: true
    methods: [simulation, nelson-towsley-tantawi, pollaczek-khinchine, nelson-tantawi, cosmetatos]
