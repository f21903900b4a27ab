# The seven-task network of Varma and Makowski (1990): how much does variable service cost?
name: dag
model: dag
params:
  graph: 1>2>4>7 1>3>5>7 3>6>7
  service: gamma(mean=1, scv=variability)
grid:
  variability: [0.25, 1, 4]
  load: {from: 0.1, to: 0.9, step: 0.2}
plots:
  - {x: load, y: response_mean, color: variability, log_y: true, methods: [simulation, critical-path]}
