title: Fig. 10
caption: C/S when each task costs an overhead of H = 0.1.
chosen: 8 servers and λ = 0.5, 1, 2, 3, 4 and 5, since the text gives neither.
claims:
  - says: The best number of tasks falls as the arrival rate rises.
    measure: Least fall from one rate to the next
    ours: rise(arrival_rate, -best_split)
    printed: "> 0"
  - says: The curves are convex.
    measure: Least second difference, up to 5 tasks and λ = 4
    ours: min(arrival_rate <= 4, rise(tasks <= 5, exact(tasks=tasks + 1) - exact))
    printed: "> 0"
  - says: There is a best number of tasks at λ = 0.5.
    measure: That number
    ours: best_split(arrival_rate=0.5)
    recomputed: "= 11"
  - says: There is a best number of tasks at λ = 1.
    measure: That number
    ours: best_split(arrival_rate=1)
    recomputed: "= 9"
  - says: There is a best number of tasks at λ = 2.
    measure: That number
    ours: best_split(arrival_rate=2)
    recomputed: "= 7"
  - says: There is a best number of tasks at λ = 3.
    measure: That number
    ours: best_split(arrival_rate=3)
    recomputed: "= 5"
  - says: There is a best number of tasks at λ = 4.
    measure: That number
    ours: best_split(arrival_rate=4)
    recomputed: "= 3"
  - says: There is a best number of tasks at λ = 5.
    measure: That number
    ours: best_split(arrival_rate=5)
    recomputed: "= 2"
