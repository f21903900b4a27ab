"""Each simulated mean, beside the plain mean of the replications behind it.

Usage: python load_polars.py runs/quickstart
"""

import sys

import polars as pl

run: str = sys.argv[1]
summary = pl.scan_parquet(f"{run}/summary.parquet")
replications = pl.scan_parquet(f"{run}/replications/*.parquet")

table = (
    summary.join(replications, on=["work", "metric"], suffix="_replication")
    .filter(pl.col("replication") < pl.col("replications"))
    .group_by("servers", "load", "value", "ci_low", "ci_high")
    .agg(
        used=pl.len(),
        raw_mean=(pl.col("value_replication") * pl.col("weight")).sum() / pl.col("weight").sum(),
    )
    .sort("servers", "load")
)
print(table.collect().write_csv(), end="")
