title: Table 3
caption: >-
  Very variable hyperexponential tasks: simulation against eq. 3.24.
chosen: >-
  The formula keeps the paper’s printed constants, so that column checks its arithmetic. Our error is that of the
  formula against our simulation, and is allowed the uncertainty of both simulations.
uses: [table-1]
define:
  formula: (6.14 + 340.91 * load) / (1 - load)
  variance: 2 * (0.005 / 0.01^2 + 0.995 / 1.99^2) - 1
  # The quadratic of eq. 3.4 at β = 0 and β = 1/2. At β = 1 it is 1.
  at_zero: 2 * slope / (1 + variance)
  at_half: exact_slope(experiment="table-1")
table:
  keys: [{name: load, head: λ}]
  columns:
    - {head: Simulation, ours: simulated, simulated: true, erratum: simulation}
    - {head: Eq. 3.24, ours: formula, erratum: arithmetic}
    - {head: Error %, ours: error, simulated: true, erratum: simulation}
  rows:
    - [0.1, 45.82±0.98 | 47.235±0.2, 44.70 | 44.7011, 2.44 (±2.1) | 5.364±0.40]
    - [0.2, 99.45±2.44 | 101.63±0.49, 92.90 | 92.9025, 6.58 (±2.3) | 8.588±0.44]
    - [0.3, 170.58±4.62 | 174.19±1.2, 154.87 | 154.876, 9.21 (±2.5) | 11.088±0.61]
    - [0.4, 266.26±7.48 | 270.98±2.2, 237.51 | 237.507, 10.79 (±2.5) | 12.353±0.71]
    - [0.5, 398.29±11.28 | 403.89±3, 353.19 | 353.190, 11.33 (±2.5) | 12.553±0.65]
    - [0.6, 593.77±16.04 | 597.11±5.3, 526.71 | 526.715, 11.29 (±2.4) | 11.789±0.78]
    - [0.7, 903.09±22.54 | 920.87±7.5, 815.92 | 815.923, 9.65 (±2.3) | 11.397±0.72]
    - [0.8, 1480.83±32.96 | 1528.3±12, 1394.34 | 1394.34, 5.84 (±2.1) | 8.765±0.72]
    - [0.9, 3162.33±57.88 | 3327.8±58, 3129.59 | 3129.59, 1.03 (±1.8) | 5.956±1.6]
claims:
  - says: The tasks have variance 100.51.
    measure: Variance of the law
    ours: variance
    printed: "100.51"
    recomputed: "99.5025"
    erratum: second-moment
  - says: A job that meets no other takes 6.14.
    measure: Light-traffic response
    ours: alone
    printed: "6.14"
    simulated: true
    recomputed: "6.01±0.02"
    erratum: noisy
  - says: The light-traffic slope, which the paper takes for the limit, is 347.05 (eq. 3.21).
    measure: Light-traffic slope
    ours: slope
    printed: "347.05"
    simulated: true
    recomputed: "351±3"
    erratum: noisy
  - says: A is 6.84 (eq. 3.23).
    measure: A, from our slope
    ours: at_zero
    printed: "6.84"
    simulated: true
    recomputed: "6.985±0.06"
    erratum: noisy
  - says: B is −4.38.
    measure: B, from our slopes
    ours: 4 * at_half - 3 * at_zero - 1
    printed: "-4.38"
    simulated: true
    recomputed: "-3.69±0.18"
    erratum: constants
  - says: C is −1.2.
    measure: C, from our slopes
    ours: 2 * (1 + at_zero - 2 * at_half)
    printed: "-1.2"
    simulated: true
    recomputed: "-2.29±0.12"
    erratum: constants
