title: Fig. 8
caption: K of 16 servers set aside for edit jobs, which are 50% of all jobs.
chosen: K = 1, 2, 3, and loads up to 0.97. One side of a partition saturates before load 1.
claims:
  - says: It takes 2 servers of their own to help edit jobs at every load.
    measure: Least K whose edit ratio stays below 1
    ours: first(edit_servers >= 1, 1 - max(load, edit_ratio))
    printed: "= 2"
    recomputed: "= 2"
  - says: >-
      No partition helps both classes: batch jobs pay wherever edit jobs gain.
    measure: Least value, over K and loads, of the worse of the two ratios
    ours: min(edit_servers >= 1, min(load, max([edit_ratio, batch_ratio])))
    printed: "> 1"
  - says: One edit server makes both classes slower.
    measure: Least K with both ratios above 1, up to load 0.9
    ours: first(edit_servers >= 1, min(load <= 0.9, min([edit_ratio, batch_ratio])) - 1)
    printed: "= 1"
    recomputed: "= 1"
  - says: The text sets no limit to the loads at which one edit server hurts edit jobs.
    measure: Load up to which it does
    ours: crossing(load, 1 - edit_ratio(edit_servers=1))
    printed: "≥ 1"
    recomputed: "0.944"
    erratum: one-edit-server
