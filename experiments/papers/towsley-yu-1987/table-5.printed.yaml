title: Table 5
caption: Mean responses under CSP, where the bounds with B = 16 meet.
chosen: Each cell is the midpoint of the bounds.
define:
  gap: upper - lower
table:
  keys: [{name: load, head: ρ}]
  columns:
    - {group: qᵣ = 1/2, head: Regular, at: {regular_share: 0.5, metric: regular_response_mean}, ours: midpoint}
    - {group: qᵣ = 1/2, head: Fork-join, at: {regular_share: 0.5}, ours: midpoint}
    - {group: qᵣ = 3/4, head: Regular, at: {regular_share: 0.75, metric: regular_response_mean}, ours: midpoint}
    - {group: qᵣ = 3/4, head: Fork-join, at: {regular_share: 0.75}, ours: midpoint}
  rows:
    - [0.1, 1.02 | 1.02429, 1.65 | 1.65102, 1.02 | 1.01865, 1.65 | 1.64935]
    - [0.2, 1.07 | 1.06727, 1.83 | 1.82503, 1.06 | 1.05748, 1.81 | 1.81121]
    - [0.3, 1.14 | 1.13643, 2.03 | 2.03096, 1.12 | 1.12308, 1.99 | 1.99327]
    - [0.4, 1.24 | 1.24443, 2.28 | 2.28317, 1.23 | 1.22688, 2.21 | 2.20784]
    - [0.5, 1.41 | 1.41442, 2.61 | 2.60670, 1.39 | 1.38994, 2.48 | 2.47659]
    - [0.6, 1.69 | 1.69319, 3.05 | 3.05048, 1.65 | 1.65485, 2.84 | 2.84248]
    - [0.7, 2.19 | 2.19092, 3.73 | 3.72678, 2.12 | 2.12140, 3.41 | 3.40555]
    - [0.8, 3.24 | 3.23997, 4.97 | 4.96977, 3.09 | 3.08947, 4.47 | 4.46577]
    - [0.9, 6.51 | 6.50633, 8.45 | 8.44640, 6.06 | 6.05897, 7.52 | 7.52309]
claims:
  - says: Each entry is both an upper and a lower bound, to the digits shown.
    measure: Greatest gap between the bounds
    ours: max(regular_share, max(load, max([gap, gap(metric="regular_response_mean")])))
    printed: "< 0.005"
