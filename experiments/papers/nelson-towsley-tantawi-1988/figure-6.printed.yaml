title: Fig. 6
caption: C/NS relative to C/S by the number of servers, with 8 tasks a job.
chosen: >-
  4 to 256 servers, and five loads. The paper takes C/NS from a formula of Yao (1985). We simulate it, and draw
  Cosmetatos’s M/G/c approximation beside it.
claims:
  - says: With many servers the ratio tends to 8/H₈.
    measure: The ratio by formula, at 256 servers and load 0.5
    ours: cns_formula(servers=256, load=0.5) / cs(servers=256, load=0.5)
    printed: "2.943"
    recomputed: "2.943495"
  - says: The simulation reaches that asymptote too.
    measure: The simulated ratio, at 256 servers and load 0.5
    ours: cns(servers=256, load=0.5) / cs(servers=256, load=0.5)
    printed: "2.943"
    recomputed: "2.943495"
  - says: The gain from splitting grows with the number of servers.
    measure: Least rise of the ratio from one number to the next, by formula up to 32
    ours: min(load, rise(servers <= 32, cns_formula / cs))
    printed: "> 0"
  - says: The gain from splitting shrinks as the load rises.
    measure: Least fall of the ratio from one load to the next, by formula up to 32 servers
    ours: min(servers <= 32, rise(load, -cns_formula / cs))
    printed: "> 0"
