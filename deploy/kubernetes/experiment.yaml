name: sweep
model: forkjoin
grid:
  servers: [2, 8, 32, 128]
  load: {from: 0.5, to: 0.95, step: 0.05}
precision: 0.1%
