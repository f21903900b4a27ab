title: Table 1
caption: Bounds on the mean fork-join response under DSP, as B grows.
chosen: A dash is a cell that the paper leaves empty, or in one case (B = 16, ρ = 0.9) that we could not read.
table:
  keys: [{name: load, head: ρ}]
  columns:
    - {group: B = 4, head: Lower, at: {truncation: 4}, ours: lower, erratum: own-method}
    - {group: B = 4, head: Upper, at: {truncation: 4}, ours: upper, erratum: own-method}
    - {group: B = 8, head: Lower, at: {truncation: 8}, ours: lower, erratum: own-method}
    - {group: B = 8, head: Upper, at: {truncation: 8}, ours: upper, erratum: own-method}
    - {group: B = 16, head: Lower, at: {truncation: 16}, ours: lower, erratum: own-method}
    - {group: B = 16, head: Upper, at: {truncation: 16}, ours: upper, erratum: own-method}
    - {group: B = 32, head: Lower, at: {truncation: 32}, ours: lower, erratum: own-method}
    - {group: B = 32, head: Upper, at: {truncation: 32}, ours: upper, erratum: own-method}
  rows:
    - [0.1, 1.653 | 1.65274, 1.653 | 1.65279, "-", "-", "-", "-", "-", "-"]
    - [0.2, 1.843 | 1.84253, 1.844 | 1.84413, 1.844 | 1.84375, 1.844 | 1.84375, "-", "-", "-", "-"]
    - [0.3, 2.082 | 2.08023, 2.092 | 2.09241, 2.089 | 2.08914, 2.089 | 2.08931, "-", "-", "-", "-"]
    - [0.4, 2.380 | 2.37952, 2.431 | 2.43125, 2.415 | 2.41473, 2.417 | 2.41709, 2.417 | 2.41666, 2.417 | 2.41667, "-", "-"]
    - [0.5, 2.764 | 2.76395, 2.925 | 2.92524, 2.861 | 2.86112, 2.879 | 2.87873, 2.875 | 2.87488, 2.875 | 2.87501, "-", "-"]
    - [0.6, 3.287 | 3.28719, 3.709 | 3.70878, 3.494 | 3.49390, 3.586 | 3.58552, 3.560 | 3.56002, 3.563 | 3.56289, 3.562 | 3.56250, 3.562 | 3.56250]
    - [0.7, 4.093 | 4.09283, 5.103 | 5.10295, 4.444 | 4.44428, 4.823 | 4.82274, 4.676 | 4.67605, 4.716 | 4.71569, 4.708 | 4.70810, 4.708 | 4.70835]
    - [0.8, 5.651 | 5.65099, 8.088 | 8.08793, 6.122 | 6.12250, 7.518 | 7.51772, 6.711 | 6.71052, 7.102 | 7.10215, 6.982 | 6.98194, 7.003 | 7.00287]
    - [0.9, 10.37 | 10.4198, 17.63 | 17.6296, 10.81 | 10.8564, 16.55 | 16.5484, "-", 15.19 | 15.1864, 13.05 | 13.1026, 14.17 | 14.1550]
claims:
  - says: With B = 16, the midpoint of the bounds is within 3% up to load 0.8.
    measure: Its greatest error in percent
    ours: 100 * max(load <= 0.8, abs(midpoint(truncation=16) / exact(truncation=16) - 1))
    printed: "< 3"
  - says: With B = 32, it is within 5% at load 0.9.
    measure: Its error in percent
    ours: 100 * abs(midpoint(truncation=32, load=0.9) / exact(truncation=32, load=0.9) - 1)
    printed: "< 5"
