# Varma and Makowski (1990), Table 4. Erlang-2 tasks: simulation against eq. 3.27.
name: varma-makowski-1990/table-4
model: dag
params:
  graph: 1>2 1>3 2>4 3>5 3>6 4>7 5>7 6>7
  service: erlang(k=2, mean=1)
grid:
  load: {from: 0.1, to: 0.9, step: 0.1}
compute: [simulation, theory, light-traffic]
plots:
  - title: Erlang-2 tasks, simulated and interpolated with our constants
    x: load
    y: response_mean
    log_y: true
    methods: [simulation, interpolation-slope]
