authors: Towsley and Yu
year: 1987
title: Bounds for two server fork-join queueing systems
summary: >-
  Two exponential servers serve fork-join jobs, which need both, and a share qᵣ of regular jobs, which need either.
  The policy is distributed (DSP) or centralized (CSP). The bounds cut one queue off at B.
items:
  - table-1
  - table-2
  - table-3
  - table-4
  - table-5
  - figure-2
  - figure-3
at: {metric: forkjoin_response_mean}
define:
  lower: value(method="towsley-yu-lower")
  upper: value(method="towsley-yu-upper")
  midpoint: (lower + upper) / 2
  exact: value(method="matrix-geometric")
  forkjoin_gain: exact(policy="distributed") / exact(policy="centralized")
  regular_gain: >-
    value(metric="regular_response_mean", policy="distributed", method="single-queues")
    / exact(metric="regular_response_mean", policy="centralized")
errata:
  own-method: The printed value is off from the paper’s own method, by 0.5% at most. The cause is not known.
