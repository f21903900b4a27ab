title: Table I
caption: >-
  Jobs that fork again with chance p: simulation against eq. 27.
chosen: A mean of N tasks in a fork, which is what the printed ρ implies.
uses: [figure-5]
table:
  keys: [{name: servers, head: N}, {name: feedback, head: p}, {name: arrival_rate, head: λ}]
  columns:
    - {head: ρ, ours: load}
    - {head: Simulation, ours: simulated, simulated: true, erratum: low-simulation}
    - {head: Eq. 27, ours: eq27, erratum: inversion}
  rows:
    - [4, 0.3, 0.20, 0.286 | 0.2857143, 4.881 | 4.9879±0.0037, 5.126 | 5.061699]
    - [4, 0.3, 0.50, 0.714 | 0.7142857, 10.811 | 11.986±0.03, 12.528 | 12.44628]
    - [4, 0.3, 0.60, 0.857 | 0.8571429, 19.648 | 23.73±0.068, 22.802 | 24.79376 | cut-integral]
    - [4, 0.5, 0.20, 0.400 | 0.400000, 8.249 | 8.2485±0.008, 8.469 | 8.363185]
    - [4, 0.7, 0.23, 0.766 | 0.7666667, 29.818 | 34.546±0.071, 35.105 | 35.24377]
    - [4, 0.9, 0.05, 0.500 | 0.500000, 36.484 | 49.338±0.09, 50.228 | 49.60644]
    - [5, 0.3, 0.20, 0.286 | 0.2857143, 5.464 | 5.5103±0.0031, 5.690 | 5.614635]
    - [5, 0.3, 0.50, 0.714 | 0.7142857, 12.242 | 13.174±0.026, 13.920 | 13.82958]
    - [5, 0.3, 0.60, 0.857 | 0.8571429, 23.559 | 26.02±0.068, 25.107 | 27.57125 | cut-integral]
    - [7, 0.3, 0.20, 0.286 | 0.2857143, 6.292 | 6.3378±0.0035, 6.599 | 6.504527]
    - [7, 0.3, 0.50, 0.714 | 0.7142857, 14.613 | 15.1±0.034, 16.169 | 16.06822]
    - [7, 0.3, 0.60, 0.857 | 0.8571429, 27.376 | 29.816±0.085, 28.658 | 32.07189 | cut-integral]
claims:
  - says: Eq. 27 overestimates the mean response time.
    measure: Least ratio of eq. 27 to the simulation
    ours: min(servers, min(load, eq27 / simulated))
    printed: "> 1"
  - says: Eq. 27 is good up to load 0.6.
    measure: Its greatest error there in percent, where we take “good” as 5%
    ours: 100 * max(servers, max(load <= 0.6, abs(eq27 / simulated - 1)))
    printed: "< 5"
  - says: The work that one fork brings to one queue has a squared coefficient of variation of at least 1.
    measure: That coefficient with empty shares counted, from lower bound 1 of Fig. 5 at load 0.5
    ours: 2 * (bound1(experiment="figure-5", load=0.5) * (1 - exp(-4)) - 1) / (1 - exp(-1)) - 1
    printed: "≥ 1"
    recomputed: "2.000"
