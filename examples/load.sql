-- DuckDB: each simulated mean, beside the plain mean of the replications behind it.
-- Without hive_partitioning = false, a folder named like servers=2,4 would replace that column.
-- In the paths, write [[] for each [, since they are patterns.
SELECT s.servers, s.load, s.value, s.ci_low, s.ci_high,
       count(*) AS used, sum(r.value * r.weight) / sum(r.weight) AS raw_mean
FROM read_parquet('runs/quickstart/summary.parquet', hive_partitioning = false) s
JOIN read_parquet('runs/quickstart/replications/*.parquet', hive_partitioning = false) r USING (work, metric)
WHERE r.replication < s.replications
GROUP BY s.point, s.metric, s.servers, s.load, s.value, s.ci_low, s.ci_high
ORDER BY s.servers, s.load;
