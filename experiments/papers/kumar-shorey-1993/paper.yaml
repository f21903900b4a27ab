authors: Kumar and Shorey
year: 1993
title: Performance analysis and scheduling of stochastic fork-join jobs in a multicomputer system
summary: >-
  N servers each have a queue. A job forks into a random batch of tasks, N on average, whose times are exponential
  with mean 1. Means are over the jobs that have a task.
items:
  - figure-5
  - figure-6
  - figure-7
  - figure-8
  - figure-10
  - figure-11
  - table-1
  - figure-17
  - figure-18
at: {metric: response_mean}
define:
  simulated: value(method="simulation")
  associativity: value(method="associativity")
  lr_norm: value(method="lr-norm")
  bound1: value(method="single-queue")
  bound2: value(method="no-queueing")
  bound3: value(method="deterministic-tasks")
  eq27: value(method="kumar-shorey")
  task_over_batch: simulated(policy="jsq-task") / simulated(policy="jsq-job")
  meeting: crossing(load, task_over_batch - 1)
errata:
  low-simulation: >-
    The printed simulation is too low. Two separate simulators agree with each other, and not with it. The paper gives
    no run lengths or intervals.
  inversion: >-
    The printed value is within 1.5% of eq. 27. The paper evaluated it by numerical Laplace inversion and integration.
  cut-integral: >-
    The printed value is 8 to 11% low. Cutting the integral of eq. 8 near t = 30 gives about the printed number.
  best-bound: Bound 1 is the best only at high loads. Bound 2 is the best at low loads, and bound 3 in between.
  empty-jobs: The text leaves out the division by the chance that a job has a task. With it, the bound is (N + 1)/N.
