title: Fig. 4
caption: The four systems with 32 servers and 32 tasks a job.
chosen: >-
  Loads from 0.1 to 0.92. The paper takes C/NS from a formula of Yao (1985). We simulate it, and draw Cosmetatos’s
  M/G/c approximation beside it.
claims:
  - says: C/S is the fastest system at every load.
    measure: Least ratio of another system to C/S
    ours: min(load, min([cns, ds, dns]) / cs)
    printed: "> 1"
  - says: D/NS is the slowest, so splitting pays under both kinds of queue.
    measure: Least ratio of D/NS to another system
    ours: min(load, dns / max([cs, cns, ds]))
    printed: "> 1"
  - says: D/S beats C/NS up to a load of 0.9, and loses beyond.
    measure: Load at which the paper’s formula for D/S crosses simulated C/NS, interpolated
    ours: crossing(load, log(ds_formula / cns))
    printed: "0.9"
    recomputed: "0.91657±0.00012"
  - says: The crossover is also there without the formula.
    measure: Load at which the two simulations cross, interpolated
    ours: crossing(load, log(ds / cns))
    printed: "0.9"
    recomputed: "0.91296±0.0005"
  - says: The formula for D/S is within 5%.
    measure: Its greatest error in percent, up to load 0.9
    ours: 100 * max(load <= 0.9, abs(ds_formula / ds - 1))
    printed: "< 5"
    recomputed: "3.4"
