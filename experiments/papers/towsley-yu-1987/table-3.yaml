# Towsley and Yu (1987), Table 3. Mean fork-join response under DSP, by the share of regular jobs.
name: towsley-yu-1987/table-3
model: mirror
params:
  policy: distributed
  truncation: 32
grid:
  regular_share: [0, 0.25, 0.5, 0.75, 1]
  load: {from: 0.1, to: 0.9, step: 0.1}
compute: [theory]
plots:
  - title: Regular jobs uncouple the two queues
    x: load
    y: forkjoin_response_mean
    color: regular_share
    relative_to: {regular_share: 0}
    methods: [matrix-geometric]
