title: Table 2
caption: Throughput, exact and by the paper’s approximation.
uses: [near-balance]
at: {metric: throughput}
define:
  approximate: value(method="varki-dowdy")
  error: 100 * (1 - approximate / exact)
table:
  keys: [{name: population, head: m}]
  columns:
    - {head: Exact, ours: exact, erratum: chain}
    - {head: Approximate, ours: approximate}
    - {head: Error %, ours: error, erratum: follows}
  rows:
    - [2, 0.5778 | 0.577778, 0.5714 | 0.571429, 1.10 | 1.09890]
    - [3, 0.6747 | 0.674974, 0.6667 | 0.666667, 1.19 | 1.23077]
    - [4, 0.7359 | 0.735919, 0.7273 | 0.727273, 1.16 | 1.17495 | rounded]
    - [5, 0.7776 | 0.777649, 0.7692 | 0.769231, 1.08 | 1.08254]
    - [6, 0.8080 | 0.808000, 0.8000 | 0.800000, 0.99 | 0.990120]
    - [7, 0.8250 | 0.831064, 0.8235 | 0.823529, 0.18 | 0.906648]
claims:
  - says: The approximation is within 1.2%.
    measure: Its greatest error in percent
    ours: max(population, error)
    printed: "1.2"
    recomputed: "1.23077"
  - says: The balanced network with every rate raised to the highest bounds the throughput from above.
    measure: Bound over throughput, with siblings of rate 0.99 and m = 3
    ours: value(experiment="near-balance", method="balanced-job-upper") / exact(experiment="near-balance")
    printed: "≥ 1"
    recomputed: "0.99368"
    erratum: balanced-bound
