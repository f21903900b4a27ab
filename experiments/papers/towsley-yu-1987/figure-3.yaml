# Towsley and Yu (1987), Fig. 3. CSP against DSP, where three quarters of the jobs are regular.
name: towsley-yu-1987/figure-3
model: mirror
params:
  regular_share: 0.75
grid:
  policy: [distributed, centralized]
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: Separate queues or a central one, 75% regular jobs
    x: load
    y: [forkjoin_response_mean, regular_response_mean]
    color: policy
    methods: [simulation, matrix-geometric, single-queues]
