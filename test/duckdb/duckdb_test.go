// Package duckdb reads run directories with DuckDB, which shares no code with their writer.
// It is a module of its own because it needs cgo.
package duckdb

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	_ "github.com/duckdb/duckdb-go/v2"
)

func build(t *testing.T) string {
	binary := filepath.Join(t.TempDir(), "forksweep")
	cmd := exec.Command("go", "build", "-o", binary, "./cmd/forksweep")
	cmd.Dir = "../.."
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return binary
}

// joined compares each simulated mean with the replications that it says it used.
const joined = `
	SELECT count(*), count(*) FILTER (found <> replications OR abs(pooled / value - 1) > 1e-12 OR jobs <> jobs_simulated)
	FROM (
		SELECT s.replications, s.value, s.jobs_simulated, count(r.replication) AS found,
			sum(r.value * r.weight) / sum(r.weight) AS pooled, sum(r.warmup + r.jobs) AS jobs
		FROM summary s LEFT JOIN 'DIR/replications/*.parquet' r
			ON r.work = s.work AND r.metric = s.metric AND r.replication < s.replications
		WHERE s.metric = 'response_mean' AND s.replications IS NOT NULL
		GROUP BY s.point, s.replications, s.value, s.jobs_simulated)`

func TestDuckDBJoinsTheTablesDuringARunAndAfterIt(t *testing.T) {
	binary, dir := build(t), filepath.Join(t.TempDir(), "run")
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	query := func(text string, into ...any) {
		t.Helper()
		if err := db.QueryRow(strings.ReplaceAll(text, "DIR", dir)).Scan(into...); err != nil {
			t.Fatalf("%s: %v", text, err)
		}
	}
	look := func() (rows, pending int) {
		t.Helper()
		var wrong int
		query(`CREATE OR REPLACE TABLE summary AS FROM 'DIR/summary.parquet'`, &rows)
		query(`SELECT count(*) FROM summary WHERE status = 'pending'`, &pending)
		if query(joined, &rows, &wrong); wrong > 0 {
			t.Fatalf("%d of %d means are not those of their replications", wrong, rows)
		}
		return rows, pending
	}
	sweep := func(precision string) *exec.Cmd {
		return exec.Command(binary, "run", "--out", dir, "--slots", "1", "model=forkjoin", "servers=2,8", "load=0.5,0.8,0.9,1.1",
			"quantiles=0.99", "control_variates=false", "precision="+precision)
	}

	// This one would take minutes, so it is surely live when it is read.
	live := sweep("0.001%")
	if err := live.Start(); err != nil {
		t.Fatal(err)
	}
	stop := func() {
		_ = live.Process.Kill()
		_ = live.Wait()
	}
	defer stop()
	for looks, deadline := 0, time.Now().Add(time.Minute); looks < 10; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the live run showed no results")
		}
		if _, err := os.Stat(filepath.Join(dir, "summary.parquet")); err == nil {
			if rows, pending := look(); rows > 0 && pending > 0 {
				looks++
			}
		}
	}
	stop()

	if out, err := sweep("1%").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if rows, pending := look(); rows != 6 || pending != 0 {
		t.Errorf("%d simulated means and %d pending rows, want 6 and 0", rows, pending)
	}
	var types string
	var unstable, nan, repeated int
	query(`SELECT concat_ws(' ', typeof(servers), typeof(load), typeof(cancel), typeof(service), typeof(value)) FROM summary`, &types)
	query(`SELECT count(*) FROM 'DIR/summary.parquet' WHERE load > 1 AND status = 'unstable' AND value IS NULL`, &unstable)
	query(`SELECT count(*) FROM summary WHERE isnan(value) OR isnan(ci_low) OR isnan(ci_high)`, &nan)
	query(`SELECT count(*) - count(DISTINCT (work, replication, metric)) FROM 'DIR/replications/*.parquet'`, &repeated)
	if types != "BIGINT DOUBLE BOOLEAN VARCHAR DOUBLE" || unstable != 4 || nan != 0 || repeated != 0 {
		t.Errorf("types %q, %d unstable rows, %d with NaN, %d repeated replications", types, unstable, nan, repeated)
	}

	example, err := os.ReadFile("../../examples/load.sql")
	if err != nil {
		t.Fatal(err)
	}
	query("SELECT count(*) FROM ("+strings.TrimSuffix(strings.TrimSpace(strings.ReplaceAll(string(example), "runs/quickstart", dir)), ";")+")", &repeated)
	if repeated != 6 {
		t.Errorf("the example query gives %d rows, want 6", repeated)
	}
}
