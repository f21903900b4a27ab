authors: Nelson, Towsley and Tantawi
year: 1988
title: Performance analysis of parallel processing systems
summary: >-
  Each of c servers can serve any task. Jobs consist of X exponential tasks. Queues are central (C) or distributed
  (D), and jobs are split (S) or not (NS). The four systems are the policies central-task (C/S), central-job (C/NS),
  spread (D/S) and random-job (D/NS).
items:
  - figure-3
  - figure-4
  - figure-5
  - figure-6
  - figure-7
  - figure-8
  - figure-9
  - figure-10
  - figure-11
at: {metric: response_mean}
define:
  exact: value(method="nelson-towsley-tantawi")
  cs: exact(policy="central-task")
  cns: value(policy="central-job", method="simulation")
  cns_formula: value(policy="central-job", method="cosmetatos")
  ds: value(policy="spread", method="simulation")
  ds_formula: value(policy="spread", method="nelson-tantawi")
  dns: value(policy="random-job", method="pollaczek-khinchine")
  edit_ratio: exact(metric="edit_response_mean") / exact(metric="edit_response_mean", edit_servers=0)
  batch_ratio: exact(metric="batch_response_mean") / exact(metric="batch_response_mean", edit_servers=0)
  best_split: argmin(tasks, exact)
errata:
  exponent: >-
    Eq. 8 has the exponent c − i + 1 where eq. 7 gives c − i. The paper prints no number here: its value is the
    misprinted formula’s.
  one-edit-server: Near saturation the shared pool is slower still, and one server of their own helps edit jobs.
