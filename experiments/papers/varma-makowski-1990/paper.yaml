authors: Varma and Makowski
year: 1990
title: Approximations for acyclic fork-join networks
summary: >-
  Jobs arrive at rate λ at a network of seven queues, whose tasks have mean 1. The paper interpolates between light
  and heavy traffic. Its five tables in section 3.1 have no numbers, so we count them in order.
items:
  - table-1
  - table-2
  - table-3
  - table-4
  - table-5
at: {metric: response_mean}
define:
  simulated: value(method="simulation")
  error: 100 * (1 - formula / simulated)
  alone: value(metric="light_traffic_response", method="two-job")
  slope: value(metric="light_traffic_slope", method="two-job")
  exact_alone: value(metric="light_traffic_response", method="closed-form")
  exact_slope: value(metric="light_traffic_slope", method="closed-form")
  limit: value(metric="heavy_traffic_limit", method="diffusion")
  # Eq. 3.25 with its printed constants, for tasks of a given variance.
  beta: 1 / (1 + variance)
  eq325: (6.84 - 4.38 * beta - 1.2 * beta^2) * (1 + variance) / 2
errata:
  arithmetic: This is not what the paper’s formula gives with its own constants.
  repeated: >-
    The table for constant tasks repeats the Erlang-2 simulation, and its other columns go with that. The true mean is
    4 + λ/(2(1 − λ)).
  simulation: The printed simulation is off by more than its interval allows.
  slope: >-
    The paper took its slope from the difference of two noisy simulations. The Markov chain of two jobs gives exactly
    34081151/7464960.
  limit: >-
    The paper sets the limit equal to its light-traffic slope (eq. 3.3), which is only approximate for this network.
  constant-limit: With constant tasks the network waits as one M/D/1 queue does, so the limit is exactly 1/2.
  sum: By the paper’s own 0.53, eq. 3.15 should read 1.06. By the true limit it is 1.
  noisy: The paper’s constant comes from a short simulation at a very low load.
  second-moment: 100.5 is the second moment. The variance is 1 less.
  constants: This follows from the paper’s slopes and from eq. 3.15, which are off.
