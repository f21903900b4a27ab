title: Fig. 11
caption: C/S when each task costs an overhead of H = 0.2.
chosen: 8 servers and λ = 0.5, 1, 2, 3, 4 and 5, since the text gives neither.
uses: [figure-10, heavy-overhead]
define:
  unsplit: max(arrival_rate, best_split)
claims:
  - says: The best number of tasks falls as the arrival rate rises.
    measure: Least fall from one rate to the next
    ours: rise(arrival_rate, -best_split)
    printed: "> 0"
  - says: There is a best number of tasks at λ = 0.5.
    measure: That number
    ours: best_split(arrival_rate=0.5)
    recomputed: "= 7"
  - says: There is a best number of tasks at λ = 1.
    measure: That number
    ours: best_split(arrival_rate=1)
    recomputed: "= 6"
  - says: There is a best number of tasks at λ = 2.
    measure: That number
    ours: best_split(arrival_rate=2)
    recomputed: "= 4"
  - says: There is a best number of tasks at λ = 3.
    measure: That number
    ours: best_split(arrival_rate=3)
    recomputed: "= 3"
  - says: There is a best number of tasks at λ = 4.
    measure: That number
    ours: best_split(arrival_rate=4)
    recomputed: "= 2"
  - says: There is a best number of tasks at λ = 5.
    measure: That number
    ours: best_split(arrival_rate=5)
    recomputed: "= 1"
  - says: More overhead makes fewer tasks the best.
    measure: Least fall of the best number, from Fig. 10 to this one
    ours: min(arrival_rate, best_split(experiment="figure-10") - best_split)
    printed: "> 0"
  - says: With H = 1, splitting never pays.
    measure: Greatest best number of tasks, over the rates that are stable
    ours: unsplit(experiment="heavy-overhead")
    printed: "= 1"
    recomputed: "= 1"
