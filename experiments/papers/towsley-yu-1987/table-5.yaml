# Towsley and Yu (1987), Table 5. Mean responses under CSP, where the bounds with B = 16 meet.
name: towsley-yu-1987/table-5
model: mirror
params:
  policy: centralized
  truncation: 16
grid:
  regular_share: [0.5, 0.75]
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: The central queue with many regular jobs
    x: load
    y: [forkjoin_response_mean, regular_response_mean]
    color: regular_share
    methods: [simulation, matrix-geometric]
