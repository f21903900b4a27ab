# Mirrored disks: what does one central queue gain over routing reads at random?
name: mirror
model: mirror
grid:
  policy: [distributed, centralized]
  regular_share: [0.25, 0.75]
  load: {from: 0.1, to: 0.9, step: 0.1}
plots:
  - {x: load, y: forkjoin_response_mean, color: policy, facet: regular_share, methods: [simulation, matrix-geometric]}
  - {x: load, y: regular_response_mean, color: policy, facet: regular_share, methods: [simulation, matrix-geometric, single-queues]}
