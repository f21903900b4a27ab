# Varma and Makowski (1990), Table 3. Very variable hyperexponential tasks: simulation against eq. 3.24.
name: varma-makowski-1990/table-3
model: dag
params:
  graph: 1>2 1>3 2>4 3>5 3>6 4>7 5>7 6>7
  service: hyperexponential(p=0.005, rate1=0.01, rate2=1.99)
grid:
  load: {from: 0.1, to: 0.9, step: 0.1}
compute: [simulation, theory, light-traffic]
plots:
  - title: Very variable hyperexponential tasks, simulated and interpolated with our constants
    x: load
    y: response_mean
    log_y: true
    methods: [simulation, interpolation-slope]
