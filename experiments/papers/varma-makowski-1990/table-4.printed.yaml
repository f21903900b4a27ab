title: Table 4
caption: >-
  Erlang-2 tasks: simulation against eq. 3.27.
chosen: >-
  The formula keeps the paper’s printed constants, so that column checks its arithmetic. Our error is that of the
  formula against our simulation, and is allowed the uncertainty of both simulations.
define:
  formula: (4.76 - 2.22 * load) / (1 - load)
  variance: 1 / 2
table:
  keys: [{name: load, head: λ}]
  columns:
    - {head: Simulation, ours: simulated, simulated: true, erratum: simulation}
    - {head: Eq. 3.27, ours: formula, erratum: arithmetic}
    - {head: Error %, ours: error, simulated: true, erratum: simulation}
  rows:
    - [0.1, 5.06±0.010 | 5.0681±0.0014, 5.04 | 5.04222, 0.39 (±0.20) | 0.511±0.027]
    - [0.2, 5.44±0.017 | 5.4455±0.0022, 5.39 | 5.39500, 0.92 (±0.31) | 0.927±0.040]
    - [0.3, 5.93±0.024 | 5.9329±0.003, 5.85 | 5.84857, 1.34 (±0.40) | 1.421±0.050]
    - [0.4, 6.57±0.034 | 6.5856±0.0048, 6.45 | 6.45333, 1.83 (±0.51) | 2.008±0.071]
    - [0.5, 7.47±0.054 | 7.4996±0.008, 7.30 | 7.30000, 2.27 (±0.71) | 2.661±0.10]
    - [0.6, 8.84±0.093 | 8.8711±0.013, 8.57 | 8.57000, 3.05 (±1.0) | 3.394±0.14]
    - [0.7, 11.19±0.189 | 11.2±0.011, 10.69 | 10.6867, 4.47 (±1.6) | 4.583±0.094]
    - [0.8, 15.89±0.123 | 15.886±0.031, 14.92 | 14.9200, 6.10 (±0.73) | 6.081±0.18]
    - [0.9, 30.13±0.496 | 29.911±0.11, 27.62 | 27.6200, 8.33 (±1.5) | 7.659±0.34]
claims:
  - says: A job that meets no other takes 4.76.
    measure: Light-traffic response
    ours: alone
    printed: "4.76"
    simulated: true
    recomputed: "4.763"
  - says: Eq. 3.25 puts the heavy-traffic limit at 2.54 (eq. 3.26).
    measure: Eq. 3.25 with the paper’s constants
    ours: eq325
    printed: "2.54"
