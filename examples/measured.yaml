# A request goes to every shard and waits for the slowest. With the shards' own service times, what is its p99?
# These 400 samples are too few for a p99, and its rows say how many it would take.
name: measured
model: forkjoin
params:
  service: empirical(file=latencies.csv, column=ms)   # synthetic: put your own file here
grid:
  servers: [1, 2, 4, 8, 16]
  load: [0.3, 0.6]
quantiles: [0.5, 0.99]
plots:
  - {title: Response in milliseconds, x: servers, y: [response_p50, response_p99], color: load, log_x: true}
