title: Table 1
caption: >-
  Exponential tasks: simulation against eq. 3.12.
chosen: >-
  The formula keeps the paper’s printed constants, so that column checks its arithmetic. Our error is that of the
  formula against our simulation, and is allowed the uncertainty of both simulations.
define:
  formula: (5.06 - 0.71 * load) / (1 - load)
table:
  keys: [{name: load, head: λ}]
  columns:
    - {head: Simulation, ours: simulated, simulated: true, erratum: simulation}
    - {head: Eq. 3.12, ours: formula, erratum: arithmetic}
    - {head: Error %, ours: error, simulated: true, erratum: simulation}
  rows:
    - [0.1, 5.56±0.018 | 5.5632±0.0025, 5.54 | 5.54333, 0.28 (±0.32) | 0.357±0.045]
    - [0.2, 6.19±0.026 | 6.2009±0.004, 6.141 | 6.14750, 0.73 (±0.42) | 0.861±0.064]
    - [0.3, 7.02±0.039 | 7.0193±0.0054, 6.926 | 6.92429, 1.38 (±0.55) | 1.354±0.076]
    - [0.4, 8.11±0.058 | 8.1219±0.0085, 7.96 | 7.96000, 1.91 (±0.70) | 1.993±0.10]
    - [0.5, 9.63±0.090 | 9.6573±0.012, 9.41 | 9.41000, 2.31 (±0.91) | 2.561±0.12]
    - [0.6, 11.92±0.152 | 11.992±0.022, 11.59 | 11.5850, 2.87 (±1.2) | 3.394±0.18]
    - [0.7, 15.73±0.285 | 15.89±0.019, 15.21 | 15.2100, 3.33 (±1.8) | 4.279±0.11]
    - [0.8, 23.71±0.215 | 23.684±0.061, 22.46 | 22.4600, 5.29 (±0.86) | 5.168±0.24]
    - [0.9, 46.93±0.76 | 47.004±0.24, 44.21 | 44.2100, 5.80 (±1.5) | 5.944±0.48]
claims:
  - says: A job that meets no other takes 5.05.
    measure: Light-traffic response
    ours: exact_alone
    printed: "5.05"
    simulated: true
    recomputed: "5.05556"
  - says: The light-traffic slope is 4.35.
    measure: Light-traffic slope
    ours: exact_slope
    printed: "4.35"
    simulated: true
    recomputed: "4.56548"
    erratum: slope
  - says: The heavy-traffic limit is 4.35 too (eq. 3.9).
    measure: Limit of (1 − λ) × the mean, from the diffusion
    ours: limit
    printed: "4.35"
    simulated: true
    recomputed: "4.70±0.03"
    erratum: limit
