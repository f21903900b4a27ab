# Four ways to store an object, each a row of cases.csv. Which is read fastest as requests get more frequent?
name: cases
model: forkjoin
params:
  cancel: true                        # a read ends with `need` pieces, and drops the others
  service: exponential(mean=1/need)   # the more pieces, the smaller each
points: cases.csv
grid:
  arrival_rate: {from: 0.1, to: 0.9, step: 0.2}
plots:
  - {x: arrival_rate, y: response_mean, color: scheme, log_y: true, methods: [simulation]}
