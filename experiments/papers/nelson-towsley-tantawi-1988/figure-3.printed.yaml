title: Fig. 3
caption: The four systems with 8 servers and 8 tasks a job.
chosen: >-
  Loads from 0.1 to 0.9. The paper takes C/NS from a formula of Yao (1985). We simulate it, and draw Cosmetatos’s
  M/G/c approximation beside it.
uses: [geometric-jobs]
claims:
  - says: C/S is the fastest system at every load.
    measure: Least ratio of another system to C/S
    ours: min(load, min([cns, ds, dns]) / cs)
    printed: "> 1"
  - says: D/NS is the slowest, so splitting pays under both kinds of queue.
    measure: Least ratio of D/NS to another system
    ours: min(load, dns / max([cs, cns, ds]))
    printed: "> 1"
  - says: D/S beats C/NS up to a load of 0.7, and loses beyond.
    measure: Load at which the paper’s formula for D/S crosses simulated C/NS, interpolated
    ours: crossing(load, log(ds_formula / cns))
    printed: "0.7"
    recomputed: "0.74683±0.0002"
  - says: The crossover is also there without the formula.
    measure: Load at which the two simulations cross, interpolated
    ours: crossing(load, log(ds / cns))
    printed: "0.7"
    recomputed: "0.73758±0.00054"
  - says: The formula for D/S is within 5%.
    measure: Its greatest error in percent, up to load 0.9
    ours: 100 * max(load <= 0.9, abs(ds_formula / ds - 1))
    printed: "< 5"
    recomputed: "3.5"
  - says: >-
      Eq. 8 gives C/S for geometric jobs: here c = 4, with 4 tasks on average and λ = 0.5.
    measure: Mean response time
    ours: cs(experiment="geometric-jobs", servers=4)
    printed: "2.6590"
    recomputed: "2.858553"
    erratum: exponent
  - says: >-
      Eq. 8 gives C/S for geometric jobs: here c = 8, with 8 tasks on average and λ = 0.3.
    measure: Mean response time
    ours: cs(experiment="geometric-jobs", servers=8)
    printed: "2.7066"
    recomputed: "2.863089"
    erratum: exponent
