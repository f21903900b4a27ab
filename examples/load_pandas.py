"""Each simulated mean, beside the plain mean of the replications behind it.

Usage: python load_pandas.py runs/quickstart
"""

import sys

import pandas as pd

run: str = sys.argv[1]
summary = pd.read_parquet(f"{run}/summary.parquet")
replications = pd.read_parquet(f"{run}/replications")

joined = summary.merge(replications, on=["work", "metric"], suffixes=("", "_replication"))
used = joined[joined["replication"] < joined["replications"]]
table = (
    used.assign(total=used["value_replication"] * used["weight"])
    .groupby(["servers", "load", "value", "ci_low", "ci_high"], as_index=False)
    .agg(used=("replication", "count"), total=("total", "sum"), weight=("weight", "sum"))
)
table["raw_mean"] = table.pop("total") / table.pop("weight")
print(table.to_csv(index=False), end="")
