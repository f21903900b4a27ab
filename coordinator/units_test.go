package coordinator

import (
	"fmt"
	"math"
	"testing"

	"github.com/forksweep/forksweep/results"
)

// With the same random numbers, a system that is a thousand times as fast changes each value by the factor
// that its unit implies. So this checks every metric's unit against what the model computes.
func TestValuesScaleAsTheirUnitsSay(t *testing.T) {
	const (
		settings = " quantiles=p90 deadlines=3%[1]s replications=8 jobs=200 common_random_numbers=true control_variates=false"
		open     = " service=exponential(mean=1%[1]s) load=0.3 compute=simulation,theory,light-traffic metrics=response_sd,wait_mean,sync_mean,jobs_mean,utilization"
	)
	factors := map[string]float64{"": 1, "s": 1e-3, "s^2": 1e-6, "1/s": 1e3}
	for _, system := range []string{
		"model=forkjoin servers=2" + open,
		"model=dag graph=a>b" + open,
		"model=mirror truncation=4" + open,
		"model=multicomputer servers=2 tasks=2" + open,
		"model=partitioned servers=2 tasks=2 edit_share=0.5" + open,
		"model=closed population=2 stages=[[1/%[1]s],[1/%[1]s,2/%[1]s]]",
	} {
		slowDir, fastDir := t.TempDir(), t.TempDir()
		runIn(t, slowDir, fmt.Sprintf(system+settings, "s"))
		runIn(t, fastDir, fmt.Sprintf(system+settings, "ms"))
		summary := must(results.OpenSummary(fastDir))
		units := must(summary.Units())
		summary.Close()
		slow, fast := rowsOf(slowDir), rowsOf(fastDir)
		if len(slow) != len(fast) || len(fast) < 8 {
			t.Fatalf("%s: %d and %d rows", system, len(slow), len(fast))
		}
		for i, row := range fast {
			unit, named := units.Metrics[row.Metric]
			// A sketch's buckets do not scale, so rows may differ a little. A wrong unit is off a thousandfold.
			want := slow[i].Value * factors[unit]
			if !named || math.IsNaN(want) != math.IsNaN(row.Value) || math.Abs(row.Value-want) > 0.05*math.Abs(want) {
				t.Errorf("%s: %s by %s goes from %v to %v, and has the unit %q", row.Model, row.Metric, row.Method, slow[i].Value, row.Value, unit)
			}
		}
	}
}
