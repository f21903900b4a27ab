title: Table 2
caption: Mean fork-join response under DSP, with a faster second server.
chosen: Each cell is the midpoint of the bounds, which the printed ± spans.
table:
  keys: [{name: load, head: ρ}]
  columns:
    - {head: μ₁/μ₂ = 1, at: {second_speed: 1}, ours: midpoint, erratum: own-method}
    - {head: μ₁/μ₂ = 2/3, at: {second_speed: 1.5}, ours: midpoint, erratum: own-method}
    - {head: μ₁/μ₂ = 1/2, at: {second_speed: 2}, ours: midpoint, erratum: own-method}
    - {head: μ₁/μ₂ = 1/3, at: {second_speed: 3}, ours: midpoint, erratum: own-method}
  rows:
    - [0.1, 1.65 | 1.65278, 1.38 | 1.38236, 1.28 | 1.27513, 1.19 | 1.19043]
    - [0.2, 1.84 | 1.84375, 1.53 | 1.52523, 1.41 | 1.41022, 1.32 | 1.32470]
    - [0.3, 2.09 | 2.08929, 1.71 | 1.70665, 1.58 | 1.58347, 1.50 | 1.49795]
    - [0.4, 2.42 | 2.41667, 1.95 | 1.94559, 1.81 | 1.81423, 1.73 | 1.72990]
    - [0.5, 2.88 | 2.87500, 2.28 | 2.27631, 2.14 | 2.13756, 2.06 | 2.05614]
    - [0.6, 3.56 | 3.56250, 2.77 | 2.76773, 2.62 | 2.62399, 2.55 | 2.54795]
    - [0.7, 4.71 | 4.70823, 3.58 | 3.58203, 3.44 | 3.43894, 3.37 | 3.37181]
    - [0.8, 6.99±0.01 | 6.99240, 5.21 | 5.21100, 5.08 | 5.08065, 5.03 | 5.02750]
    - [0.9, 13.61±0.56 | 13.6288, 10.12 | 10.1388, 10.02 | 10.0466, 10.01 | 10.0148]
claims:
  - says: A faster second server shortens the response.
    measure: Least fall from one speed to the next
    ours: min(load, rise(second_speed, -exact))
    printed: "> 0"
  - says: Past μ₂ = 1.5 μ₁, the bounds are the same to three decimals.
    measure: Their greatest gap
    ours: max(second_speed >= 2, max(load, upper - lower))
    printed: "< 0.0005"
