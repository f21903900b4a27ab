# Both limits of a network are computed once for all loads. How near does a curve between them come
# to the simulation?
name: heavy-traffic
model: dag
params:
  graph: read>parse>merge read>index>merge
grid:
  service: ["erlang(k=2, mean=1)", "hyperexponential(mean=1, scv=4)"]
  load: {from: 0.1, to: 0.9, step: 0.2}
compute: [simulation, heavy-traffic, light-traffic]
precision: 2%
plots:
  - x: load
    y: response_mean
    facet: service
    log_y: true
    methods: [simulation, interpolation-diffusion, interpolation-slope]
