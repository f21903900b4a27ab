title: Table 1
caption: What a job finds at the serial stage, against that stage with one job fewer.
define:
  one_fewer: exact(metric="stage1_jobs", population=population - 1)
  found: exact(metric="stage1_jobs_at_arrival")
  difference: 100 * (one_fewer / found - 1)
table:
  keys: [{name: population, head: m}]
  columns:
    - {head: Jobs with m − 1, ours: one_fewer}
    - {head: Jobs found on arrival, ours: found, erratum: chain}
    - {head: Difference %, ours: difference, erratum: difference}
  rows:
    - [2, 0.4 | 0.400000, 0.3846 | 0.384615, 4.00 | 4.00000]
    - [3, 0.8 | 0.800000, 0.7785 | 0.778462, 2.76 | 2.76680]
    - [4, 1.2 | 1.20042, 1.1769 | 1.17689, 1.96 | 1.99902]
    - [5, 1.6 | 1.60201, 1.5778 | 1.57781, 1.41 | 1.53422]
    - [6, 2.0 | 2.00463, 1.9969 | 1.98019, 0.16 | 1.23439]
    - [7, 2.4 | 2.40799, ≈ 2.4 | 2.38348, ≈ 0.0 | 1.02840]
claims:
  - says: >-
      Conjecture 3.1: an arriving job finds fewer jobs than the stage holds with one job fewer.
    measure: Least difference in percent
    ours: min(population >= 2, difference)
    printed: "> 0"
  - says: That difference shrinks as m grows.
    measure: Least fall from one m to the next
    ours: rise(population >= 2, -difference)
    printed: "> 0"
  - says: >-
      Theorem 3.2: each stage holds a fixed share of the jobs, which is 2/5 for the serial one.
    measure: Its jobs at m = 3
    ours: exact(metric="stage1_jobs", population=3)
    printed: "= 1.2"
    recomputed: "1.200415"
    erratum: theorem
