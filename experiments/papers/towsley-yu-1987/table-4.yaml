# Towsley and Yu (1987), Table 4. Bounds on the mean responses under CSP, with B = 16.
name: towsley-yu-1987/table-4
model: mirror
params:
  policy: centralized
  truncation: 16
grid:
  regular_share: [0, 0.25]
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: Bounds for the central queue
    x: load
    y: [forkjoin_response_mean, regular_response_mean]
    color: regular_share
    methods: [simulation, towsley-yu-lower, towsley-yu-upper]
