-- DuckDB: each simulated mean, beside the plain mean of the replications behind it.
SELECT s.servers, s.load, s.value, s.ci_low, s.ci_high,
       count(*) AS used, sum(r.value * r.weight) / sum(r.weight) AS raw_mean
FROM 'runs/quickstart/summary.parquet' s
JOIN 'runs/quickstart/replications/*.parquet' r USING (work, metric)
WHERE r.replication < s.replications
GROUP BY ALL
ORDER BY s.servers, s.load;
