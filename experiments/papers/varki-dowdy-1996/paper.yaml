authors: Varki and Dowdy
year: 1996
title: Analysis of balanced fork-join queueing networks
summary: >-
  A fixed number m of jobs go round a serial stage (SS) and a pair of siblings (PS). All three servers are exponential
  with rate 1.
items:
  - table-1
  - table-2
define:
  exact: value(method="markov-chain")
errata:
  theorem: >-
    Theorem 3.2 is false from three jobs on, though nearly true: the serial stage then holds 1156/963 of them.
  chain: The printed value is not that of the network’s Markov chain, which we solve exactly.
  follows: The paper computed this from the values to its left, which are off.
  rounded: The paper seems to have computed this from the rounded values to its left, and cut the result off.
  difference: >-
    The paper computed this from Theorem 3.2, which is false, and for m = 6 and 7 from a wrong mean at arrivals.
  balanced-bound: Near balance, the upper balanced job bound is below the true throughput.
