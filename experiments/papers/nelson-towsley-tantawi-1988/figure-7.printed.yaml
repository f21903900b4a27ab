title: Fig. 7
caption: C/NS relative to C/S for jobs of several sizes, at load 0.7.
chosen: >-
  4 to 256 servers, and 2 to 16 tasks. The paper takes C/NS from a formula of Yao (1985). We simulate it, and draw
  Cosmetatos’s M/G/c approximation beside it.
claims:
  - says: With a fixed number of servers, more tasks a job make splitting gain more.
    measure: Least rise of the ratio from one job size to the next
    ours: min(servers, rise(tasks, cns / cs))
    printed: "> 0"
  - says: With many servers the ratio tends to X/Hₓ, which is 48/25 for 4 tasks.
    measure: The ratio by formula, at 256 servers
    ours: cns_formula(servers=256, tasks=4) / cs(servers=256, tasks=4)
    printed: "1.920"
