title: Fig. 7
caption: Upper bounds with 4 servers and geometric batches.
chosen: Loads from 0.1 to 0.9.
uses: [figure-5]
claims:
  - says: The associativity bound lies above the mean response time.
    measure: Least ratio of the bound to the simulation
    ours: min(load, associativity / simulated)
    printed: "> 1"
  - says: Geometric batches take longer than Poisson batches.
    measure: Least ratio of this simulation to that of Fig. 5
    ours: min(load, simulated / simulated(experiment="figure-5"))
    printed: "> 1"
  - says: The associativity bound is looser for geometric batches than for Poisson batches.
    measure: Least ratio of bound over simulation to the same in Fig. 5
    ours: min(load, associativity / simulated / (associativity(experiment="figure-5") / simulated(experiment="figure-5")))
    printed: "> 1"
