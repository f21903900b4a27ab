# Varma and Makowski (1990), Table 2. Constant tasks: simulation against eq. 3.16.
name: varma-makowski-1990/table-2
model: dag
params:
  graph: 1>2 1>3 2>4 3>5 3>6 4>7 5>7 6>7
  service: deterministic(mean=1)
grid:
  load: {from: 0.1, to: 0.9, step: 0.1}
compute: [simulation, theory, light-traffic, heavy-traffic]
plots:
  - title: Constant tasks, simulated and exact
    x: load
    y: response_mean
    log_y: true
    methods: [simulation, closed-form]
