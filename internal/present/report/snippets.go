package report

import (
	"fmt"
	"strconv"
	"strings"
)

// A snippet loads the summary with one tool, from inside the run directory.
type snippet struct{ Tool, Code string }

// snippets pick the first metric and the columns that were swept.
func snippets(d *digest) []snippet {
	metric := "response_mean"
	if rows := d.sample.Rows(); len(rows) > 0 {
		metric = rows[0].Metric
	}
	var python, sql []string
	for _, name := range d.table.Swept(metric) {
		python = append(python, strconv.Quote(name))
		sql = append(sql, `"`+strings.ReplaceAll(name, `"`, `""`)+`"`) // always quoted: a free name may be a keyword
	}
	for _, name := range []string{"method", "value", "ci_low", "ci_high", "status"} {
		python, sql = append(python, strconv.Quote(name)), append(sql, name)
	}
	columns := strings.Join(python, ", ")
	return []snippet{
		{"pandas", fmt.Sprintf(`import pandas as pd

summary = pd.read_parquet("summary.parquet")
rows = summary[summary["metric"] == %q]
print(rows[[%s]])`, metric, columns)},
		{"polars", fmt.Sprintf(`import polars as pl

summary = pl.scan_parquet("summary.parquet")
rows = summary.filter(pl.col("metric") == %q)
print(rows.select(%s).collect())`, metric, columns)},
		{"DuckDB", fmt.Sprintf(`SELECT %s
FROM 'summary.parquet'
WHERE metric = '%s';`, strings.Join(sql, ", "), strings.ReplaceAll(metric, "'", "''"))},
	}
}
