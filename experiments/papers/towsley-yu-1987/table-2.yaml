# Towsley and Yu (1987), Table 2. Mean fork-join response under DSP, with a faster second server.
name: towsley-yu-1987/table-2
model: mirror
params:
  policy: distributed
  regular_share: 0
  speeds: [1, second_speed]
  truncation: 32
grid:
  second_speed: [1, 1.5, 2, 3]
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - title: One faster server
    x: load
    y: forkjoin_response_mean
    color: second_speed
    log_y: true
    methods: [simulation, matrix-geometric]
