title: Table 5
caption: >-
  Hyperexponential tasks: simulation against eq. 3.29.
chosen: >-
  The formula keeps the paper’s printed constants, so that column checks its arithmetic. Our error is that of the
  formula against our simulation, and is allowed the uncertainty of both simulations.
define:
  formula: (5.8 + 27.95 * load) / (1 - load)
  variance: 2 * (0.05 / 0.1^2 + 0.95 / 1.9^2) - 1
table:
  keys: [{name: load, head: λ}]
  columns:
    - {head: Simulation, ours: simulated, simulated: true, erratum: simulation}
    - {head: Eq. 3.29, ours: formula, erratum: arithmetic}
    - {head: Error %, ours: error, simulated: true, erratum: simulation}
  rows:
    - [0.1, 9.90±0.044 | 9.8963±0.018, 9.55 | 9.55000, 3.53 (±0.43) | 3.499±0.18]
    - [0.2, 15.28±0.088 | 15.274±0.034, 14.24 | 14.2375, 6.80 (±0.54) | 6.786±0.21]
    - [0.3, 22.39±0.156 | 22.36±0.094, 20.26 | 20.2643, 9.51 (±0.63) | 9.373±0.38]
    - [0.4, 31.90±0.155 | 31.805±0.15, 28.30 | 28.3000, 11.28 (±0.43) | 11.020±0.42]
    - [0.5, 45.16±11.28 | 44.921±0.21, 39.55 | 39.5500, 12.42 (±22) | 11.957±0.41]
    - [0.6, 64.67±0.428 | 64.288±0.29, 56.42 | 56.4250, 12.75 (±0.58) | 12.231±0.40]
    - [0.7, 96.42±0.733 | 95.525±0.42, 84.55 | 84.5500, 12.31 (±0.67) | 11.489±0.39]
    - [0.8, 157.76±2.85 | 156.39±0.89, 140.80 | 140.800, 10.75 (±1.6) | 9.969±0.51]
    - [0.9, 334.76±3.16 | 336.99±3.9, 309.55 | 309.550, 7.53 (±0.87) | 8.143±1.1]
claims:
  - says: A job that meets no other takes 5.8.
    measure: Light-traffic response
    ours: alone
    printed: "5.8"
    simulated: true
    recomputed: "5.802±0.005"
  - says: The tasks have variance 9.526.
    measure: Variance of the law
    ours: variance
    printed: "9.526"
  - says: Eq. 3.25 puts the heavy-traffic limit at 33.75 (eq. 3.28).
    measure: Eq. 3.25 with the paper’s constants
    ours: eq325
    printed: "33.75"
