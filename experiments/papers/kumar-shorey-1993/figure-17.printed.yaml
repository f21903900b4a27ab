title: Fig. 17
caption: Joining the shortest queue by task or by batch, with 4 servers.
chosen: Loads up to 0.95. Queues are measured in tasks, and ties are broken at random. JSQ by batch is jsq-job.
claims:
  - says: At low and moderate loads, JSQ by task is faster than JSQ by batch.
    measure: Greatest ratio of the two up to load 0.7
    ours: max(load <= 0.7, task_over_batch)
    printed: "< 1"
  - says: At high loads the two policies are almost alike.
    measure: Their difference at load 0.95 in percent, where we take “almost” as 10%
    ours: 100 * abs(task_over_batch(load=0.95) - 1)
    printed: "< 10"
  - says: The curves meet. In fact they cross, and JSQ by batch is the faster beyond.
    measure: Load at which they cross, interpolated
    ours: meeting
    recomputed: "0.90"
