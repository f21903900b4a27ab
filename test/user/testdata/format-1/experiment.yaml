name: format-1
model: forkjoin
params:
  servers: 2 * pairs
  service: empirical(file=data/61bdc421f452/times.csv, column=ms)
grid:
  pairs: [1]
  load: [0.1, 1.2]
compute: [simulation, theory, light-traffic]
precision: 10%
quantiles: [0.9]
