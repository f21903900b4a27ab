# Varma and Makowski (1990), Table 5. Hyperexponential tasks: simulation against eq. 3.29.
name: varma-makowski-1990/table-5
model: dag
params:
  graph: 1>2 1>3 2>4 3>5 3>6 4>7 5>7 6>7
  service: hyperexponential(p=0.05, rate1=0.1, rate2=1.9)
grid:
  load: {from: 0.1, to: 0.9, step: 0.1}
compute: [simulation, theory, light-traffic]
plots:
  - title: Hyperexponential tasks, simulated and interpolated with our constants
    x: load
    y: response_mean
    log_y: true
    methods: [simulation, interpolation-slope]
