title: Fig. 10
caption: Lower bounds with 4 servers and geometric batches.
chosen: >-
  Loads from 0.1 to 0.9, and batches that are geometric from 0, as in section III. Bounds 1, 2 and 3 are single-queue,
  no-queueing and deterministic-tasks.
uses: [no-load]
claims:
  - says: All three bounds lie below the mean response time.
    measure: Greatest ratio of a bound to the simulation
    ours: max(load, max([bound1, bound2, bound3]) / simulated)
    printed: "< 1"
  - says: Lower bound 1 is the best of the three.
    measure: Number of the highest bound at load 0.3
    ours: argmin([-bound1(load=0.3), -bound2(load=0.3), -bound3(load=0.3)])
    printed: "= 1"
    recomputed: "= 2"
    erratum: best-bound
  - says: Bound 1 does become the best at a high load.
    measure: Load at which it passes bound 3, interpolated
    ours: crossing(load, log(bound1 / bound3))
    recomputed: "0.78"
  - says: Lower bound 2, which ignores the load, is the worst.
    measure: Number of the lowest bound at load 0.9
    ours: argmin([bound1(load=0.9), bound2(load=0.9), bound3(load=0.9)])
    printed: "= 2"
  - says: At load 0, bound 1 is one task time.
    measure: Bound 1 at load 0
    ours: bound1(experiment="no-load", servers=4)
    printed: "= 1"
    recomputed: "1.2500"
    erratum: empty-jobs
  - says: At load 0, bound 2 is above bound 3.
    measure: Their ratio at load 0
    ours: bound2(experiment="no-load", servers=4) / bound3(experiment="no-load", servers=4)
    printed: "> 1"
