# Towsley and Yu (1987), Table 1. Bounds on the mean fork-join response under DSP, as B grows.
name: towsley-yu-1987/table-1
model: mirror
params:
  policy: distributed
  regular_share: 0
grid:
  truncation: [4, 8, 16, 32]
  load: {from: 0.1, to: 0.9, step: 0.1}
compute: [theory]
plots:
  - title: The bounds close in as the truncation grows
    x: load
    y: forkjoin_response_mean
    color: truncation
    relative_to: {method: closed-form}
    methods: [towsley-yu-lower, towsley-yu-upper]
