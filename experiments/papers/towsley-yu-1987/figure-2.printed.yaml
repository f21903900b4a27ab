title: Fig. 2
caption: CSP against DSP, where a quarter of the jobs are regular.
chosen: Loads from 0.1 to 0.9, both classes of jobs, and exact values in place of the bounds.
claims:
  - says: CSP is better than DSP for fork-join jobs. (The last paragraph mixes up the two names.)
    measure: Least ratio of DSP to CSP
    ours: min(load, forkjoin_gain)
    printed: "> 1"
  - says: CSP is better than DSP for regular jobs.
    measure: Least ratio of DSP to CSP
    ours: min(load, regular_gain)
    printed: "> 1"
