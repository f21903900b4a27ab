title: Table 3
caption: Mean fork-join response under DSP, by the share of regular jobs.
chosen: >-
  Each cell is the midpoint of the bounds, which the printed ± spans. The last column is the limit of independent
  queues, 1.5/(1 − ρ).
define:
  independent: value(method="closed-form")
table:
  keys: [{name: load, head: ρ}]
  columns:
    - {head: qᵣ = 0, at: {regular_share: 0}, ours: midpoint}
    - {head: qᵣ = 1/4, at: {regular_share: 0.25}, ours: midpoint}
    - {head: qᵣ = 1/2, at: {regular_share: 0.5}, ours: midpoint}
    - {head: qᵣ = 3/4, at: {regular_share: 0.75}, ours: midpoint}
    - {head: qᵣ = 1, at: {regular_share: 1}, ours: independent}
  rows:
    - [0.1, 1.65 | 1.65278, 1.65 | 1.65480, 1.66 | 1.65748, 1.66 | 1.66119, 1.67 | 1.66667]
    - [0.2, 1.84 | 1.84375, 1.85 | 1.84841, 1.85 | 1.85451, 1.86 | 1.86287, 1.88 | 1.87500]
    - [0.3, 2.08 | 2.08929, 2.10 | 2.09744, 2.11 | 2.10804, 2.12 | 2.12237, 2.14 | 2.14286]
    - [0.4, 2.42 | 2.41667, 2.43 | 2.42963, 2.45 | 2.44630, 2.47 | 2.46860, 2.50 | 2.50000]
    - [0.5, 2.88 | 2.87500, 2.89 | 2.89485, 2.92 | 2.92016, 2.95 | 2.95360, 3.00 | 3.00000]
    - [0.6, 3.56 | 3.56250, 3.59 | 3.59291, 3.63 | 3.63131, 3.68 | 3.68144, 3.75 | 3.75000]
    - [0.7, 4.71 | 4.70823, 4.76 | 4.75655, 4.82 | 4.81693, 4.89 | 4.89485, 5.00 | 5.00000]
    - [0.8, 6.99±0.01 | 6.99240, 7.08±0.01 | 7.07663, 7.18±0.01 | 7.18091, 7.31±0.01 | 7.31401, 7.50 | 7.50000]
    - [0.9, 13.61±0.56 | 13.6288, 13.77±0.55 | 13.7948, 13.98±0.55 | 14.0014, 14.24±0.55 | 14.2674, 15.00 | 15.0000]
claims:
  - says: At a fixed load, fork-join jobs take longer as the share of regular jobs rises.
    measure: Least rise from one share to the next
    ours: min(load, rise(regular_share, exact))
    printed: "> 0"
