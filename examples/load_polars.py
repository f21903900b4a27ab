"""Each simulated mean, beside the plain mean of the replications behind it.

Usage: python load_polars.py runs/quickstart
"""

import sys

import polars as pl

run: str = sys.argv[1]
# Without these options, brackets in the folder's name would be a pattern, and servers=2,4 a column.
summary = pl.scan_parquet(f"{run}/summary.parquet", glob=False)
replications = pl.scan_parquet(f"{run}/replications", glob=False, hive_partitioning=False)

# Only these columns are joined, since a free name such as "weight" may be one of the replications' too.
shown = ["servers", "load", "value", "ci_low", "ci_high"]
table = (
    summary.select("point", "work", "metric", "replications", *shown)
    .join(replications, on=["work", "metric"], suffix="_replication")
    .filter(pl.col("replication") < pl.col("replications"))
    .group_by("point", "metric", *shown)
    .agg(
        used=pl.len(),
        raw_mean=(pl.col("value_replication") * pl.col("weight")).sum() / pl.col("weight").sum(),
    )
    .drop("point", "metric")
    .sort("servers", "load")
)
print(table.collect().write_csv(), end="")
