"""Each simulated mean, beside the plain mean of the replications behind it.

Usage: python load_pandas.py runs/quickstart
Needs: pip install pandas pyarrow
"""

import sys

import pandas as pd

run: str = sys.argv[1]
summary = pd.read_parquet(f"{run}/summary.parquet")
replications = pd.read_parquet(f"{run}/replications")

# Only these columns are joined, since a free name such as "weight" may be one of the replications' too.
shown = ["servers", "load", "value", "ci_low", "ci_high"]
rows = summary[["point", "work", "metric", "replications", *shown]]
joined = rows.merge(replications, on=["work", "metric"], suffixes=("", "_replication"))
used = joined[joined["replication"] < joined["replications"]]
table = (
    used.assign(total=used["value_replication"] * used["weight"])
    .groupby([*shown, "point", "metric"], as_index=False, dropna=False)
    .agg(used=("replication", "count"), total=("total", "sum"), weight=("weight", "sum"))
)
table["raw_mean"] = table.pop("total") / table.pop("weight")
print(table.drop(columns=["point", "metric"]).to_csv(index=False), end="")
