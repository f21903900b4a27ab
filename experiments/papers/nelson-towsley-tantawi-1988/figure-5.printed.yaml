title: Fig. 5
caption: C/NS and D/S relative to C/S.
chosen: >-
  Loads from 0.1 to 0.9. The paper takes C/NS from a formula of Yao (1985). We simulate it, and draw Cosmetatos’s
  M/G/c approximation beside it.
claims:
  - says: Splitting matters less as the load rises.
    measure: Least fall of C/NS over C/S from one load to the next
    ours: min(servers, rise(load, -cns / cs))
    printed: "> 0"
  - says: A central queue matters more as the load rises.
    measure: Least rise of D/S over C/S from one load to the next
    ours: min(servers, rise(load, ds / cs))
    printed: "> 0"
