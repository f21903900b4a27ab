title: Fig. 6
caption: Upper bounds with 7 servers and Poisson batches.
chosen: Loads from 0.1 to 0.9.
claims:
  - says: The associativity bound lies above the mean response time.
    measure: Least ratio of the bound to the simulation
    ours: min(load, associativity / simulated)
    printed: "> 1"
  - says: The lᵣ bound is much looser than the associativity bound.
    measure: Least ratio of the two bounds, where we take “much” as 20%
    ours: min(load, lr_norm / associativity)
    printed: "> 1.2"
  - says: The associativity bound is near enough to serve as an approximation.
    measure: Its greatest excess in percent, where we take “near” as 15%
    ours: 100 * max(load, associativity / simulated - 1)
    printed: "< 15"
