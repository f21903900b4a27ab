title: Fig. 3
caption: CSP against DSP, where three quarters of the jobs are regular.
chosen: Loads from 0.1 to 0.9, both classes of jobs, and exact values in place of the bounds.
uses: [figure-2]
claims:
  - says: CSP is better than DSP for fork-join jobs. (The last paragraph mixes up the two names.)
    measure: Least ratio of DSP to CSP
    ours: min(load, forkjoin_gain)
    printed: "> 1"
  - says: CSP is better than DSP for regular jobs.
    measure: Least ratio of DSP to CSP
    ours: min(load, regular_gain)
    printed: "> 1"
  - says: The difference grows with the share of regular jobs.
    measure: Least ratio of the fork-join jobs’ gain here to that in Fig. 2
    ours: min(load, forkjoin_gain / forkjoin_gain(experiment="figure-2"))
    printed: "> 1"
