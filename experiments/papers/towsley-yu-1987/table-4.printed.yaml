title: Table 4
caption: Bounds on the mean responses under CSP, with B = 16.
table:
  keys: [{name: load, head: ρ}]
  columns:
    - {group: qᵣ = 0, head: Fork-join lower, at: {regular_share: 0}, ours: lower}
    - {group: qᵣ = 0, head: Fork-join upper, at: {regular_share: 0}, ours: upper}
    - {group: qᵣ = 1/4, head: Regular lower, at: {regular_share: 0.25, metric: regular_response_mean}, ours: lower}
    - {group: qᵣ = 1/4, head: Regular upper, at: {regular_share: 0.25, metric: regular_response_mean}, ours: upper}
    - {group: qᵣ = 1/4, head: Fork-join lower, at: {regular_share: 0.25}, ours: lower}
    - {group: qᵣ = 1/4, head: Fork-join upper, at: {regular_share: 0.25}, ours: upper}
  rows:
    - [0.1, 1.65 | 1.65278, 1.65 | 1.65278, 1.03 | 1.02830, 1.03 | 1.02830, 1.65 | 1.65207, 1.65 | 1.65207]
    - [0.2, 1.84 | 1.84375, 1.84 | 1.84375, 1.07 | 1.07385, 1.07 | 1.07385, 1.84 | 1.83549, 1.84 | 1.83549]
    - [0.3, 2.09 | 2.08929, 2.09 | 2.08929, 1.14 | 1.14424, 1.14 | 1.14424, 2.06 | 2.06231, 2.06 | 2.06231]
    - [0.4, 2.42 | 2.41667, 2.42 | 2.41667, 1.25 | 1.25224, 1.25 | 1.25224, 2.35 | 2.35189, 2.35 | 2.35189]
    - [0.5, 2.87 | 2.87493, 2.88 | 2.87510, 1.42 | 1.42116, 1.42 | 1.42116, 2.74 | 2.73751, 2.74 | 2.73752]
    - [0.6, 3.56 | 3.56085, 3.56 | 3.56398, 1.70 | 1.69834, 1.70 | 1.69841, 3.28 | 3.28231, 3.28 | 3.28247]
    - [0.7, 4.68 | 4.68415, 4.72 | 4.72239, 2.20 | 2.19619, 2.20 | 2.19726, 4.12 | 4.12445, 4.12 | 4.12628]
    - [0.8, 6.73 | 6.73450, 7.10 | 7.10500, 3.26 | 3.25750, 3.27 | 3.26999, 5.65 | 5.64837, 5.66 | 5.66478]
    - [0.9, 11.12 | 11.1193, 15.34 | 15.3457, 6.61 | 6.60515, 6.76 | 6.76387, 9.64 | 9.63784, 9.81 | 9.81034]
claims:
  - says: The bounds hold.
    measure: Least ratio of the upper bound to the true value, or of that to the lower bound, from load 0.6 on
    ours: min(regular_share, min(load >= 0.6, min([upper / exact, exact / lower])))
    printed: "≥ 1"
