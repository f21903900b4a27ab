title: Table 2
caption: >-
  Constant tasks: simulation against eq. 3.16.
chosen: >-
  The formula keeps the paper’s printed constants, so that column checks its arithmetic. Our error is that of the
  formula against our simulation, and is allowed the uncertainty of both simulations.
define:
  formula: (4 - 3.47 * load) / (1 - load)
  exact_limit: value(metric="heavy_traffic_limit", method="closed-form")
table:
  keys: [{name: load, head: λ}]
  columns:
    - {head: Simulation, ours: simulated, simulated: true, erratum: repeated}
    - {head: Eq. 3.16, ours: formula, erratum: repeated}
    - {head: Error %, ours: error, simulated: true, erratum: repeated}
  rows:
    - [0.1, 5.06±0.010 | 4.0556, 5.04 | 4.05889, 0.28 (±0.20) | -0.08]
    - [0.2, 5.44±0.017 | 4.1250, 5.40 | 4.13250, 0.66 (±0.31) | -0.18]
    - [0.3, 5.93±0.024 | 4.2143, 5.87 | 4.22714, 1.01 (±0.40) | -0.30]
    - [0.4, 6.57±0.034 | 4.3333, 6.48 | 4.35333, 1.35 (±0.51) | -0.46]
    - [0.5, 7.47±0.054 | 4.5000, 7.34 | 4.53000, 1.74 (±0.71) | -0.67]
    - [0.6, 8.84±0.093 | 4.7500, 8.63 | 4.79500, 2.37 (±1.0) | -0.95]
    - [0.7, 11.19±0.189 | 5.1667, 10.78 | 5.23667, 3.66 (±1.6) | -1.35]
    - [0.8, 15.89±0.123 | 6.0000, 15.09 | 6.12000, 5.03 (±0.74) | -2.00]
    - [0.9, 30.13±0.496 | 8.5000, 28.00 | 8.77000, 7.06 (±1.5) | -3.18]
claims:
  - says: A job that meets no other takes 4.
    measure: Light-traffic response
    ours: exact_alone
    printed: "= 4"
  - says: The heavy-traffic limit is 0.53 (eq. 3.13).
    measure: Limit of (1 − λ) × the mean
    ours: exact_limit
    printed: "0.53"
    simulated: true
    recomputed: "0.5000"
    erratum: constant-limit
  - says: A + B + C is 1.26 (eq. 3.15).
    measure: Twice that limit
    ours: 2 * exact_limit
    printed: "1.26"
    simulated: true
    recomputed: "1.0000"
    erratum: sum
