title: Fig. 9
caption: K of 16 servers set aside for edit jobs, which are 95% of all jobs.
chosen: K = 7, 8, 9, 10, and loads up to 0.97. One side of a partition saturates before load 1.
claims:
  - says: It takes 9 servers of their own to help edit jobs at every load.
    measure: Least K whose edit ratio stays below 1
    ours: first(edit_servers >= 1, 1 - max(load, edit_ratio))
    printed: "= 9"
    recomputed: "= 9"
  - says: >-
      No partition helps both classes: batch jobs pay wherever edit jobs gain.
    measure: Least value, over K and loads, of the worse of the two ratios
    ours: min(edit_servers >= 1, min(load, max([edit_ratio, batch_ratio])))
    printed: "> 1"
  - says: Some partitions make both classes slower at some loads.
    measure: Greatest value, over K and loads up to 0.9, of the better of the two ratios
    ours: max(edit_servers >= 8, max(load <= 0.9, min([edit_ratio, batch_ratio])))
    printed: "> 1"
