package coverage

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/model/multicomputer"
)

// The full measurement is `go run ./bench coverage`. Here the dear cases get a looser precision,
// and the cases are pooled so that an undercoverage of a few points shows.
func TestIntervalsCoverAsOftenAsTheyClaim(t *testing.T) {
	seeds := 40
	if testing.Short() {
		t.Skip("takes about 20 CPU seconds")
	}
	settings := []Setting{{0.03, false}, {0.03, true}}
	pooled := make([]Outcome, len(settings))
	for _, c := range Cases() {
		outcomes, err := c.MeasureEach(t.Context(), seeds, settings)
		if err != nil {
			t.Fatal(err)
		}
		for i, o := range outcomes {
			// 31 or fewer of 40 has probability 0.0001.
			if o.Covered <= 31 {
				t.Errorf("%s, %+v: %d of %d intervals cover", c.Name, settings[i], o.Covered, o.Runs)
			}
			if math.Abs(o.Bias) > 4*o.BiasStdErr+1e-10 {
				t.Errorf("%s, %+v: bias %.2g ± %.2g", c.Name, settings[i], o.Bias, o.BiasStdErr)
			}
			pooled[i].Runs, pooled[i].Covered = pooled[i].Runs+o.Runs, pooled[i].Covered+o.Covered
		}
	}
	for i, o := range pooled {
		if stdErr := math.Sqrt(0.95 * 0.05 / float64(o.Runs)); math.Abs(o.Rate()-0.95) > 4*stdErr {
			t.Errorf("%+v: %.1f%% of %d intervals cover", settings[i], 100*o.Rate(), o.Runs)
		}
	}
}

func TestSharingBlocksChangesNoOutcome(t *testing.T) {
	// The second setting outgrows the short round, and the third needs fewer blocks than are stored.
	c, settings := TwoServers(0.5), []Setting{{0.01, true}, {0.003, false}, {0.1, false}}
	shared, err := c.MeasureEach(t.Context(), 4, settings)
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range settings {
		if alone, err := c.Measure(t.Context(), 4, s.Precision, s.Controls); err != nil || alone != shared[i] {
			t.Errorf("%+v: %+v alone (%v), and %+v with shared blocks", s, alone, err, shared[i])
		}
	}
}

func TestShortRoundsCoverAsOftenAsTheyClaim(t *testing.T) {
	var pooled Outcome
	for _, c := range ShortCases() {
		o, err := c.Measure(t.Context(), 40, 0.1, true)
		if err != nil || o.Covered <= 31 {
			t.Errorf("%s: %d of %d intervals cover (%v)", c.Name, o.Covered, o.Runs, err)
		}
		pooled.Runs, pooled.Covered = pooled.Runs+o.Runs, pooled.Covered+o.Covered
	}
	if stdErr := math.Sqrt(0.95 * 0.05 / float64(pooled.Runs)); math.Abs(pooled.Rate()-0.95) > 4*stdErr {
		t.Errorf("%.1f%% of %d intervals cover", 100*pooled.Rate(), pooled.Runs)
	}
}

// Controls leave only the error of the waits, of which a run sees some tens. Student's interval covers 83 and 90% here.
func TestIntervalsCoverWhereFewJobsWait(t *testing.T) {
	if testing.Short() {
		t.Skip("takes about 3 CPU seconds")
	}
	const seeds = 400
	for _, params := range [][]string{{"servers=16", "load=0.4"}, {"servers=4", "load=0.1"}} {
		c := Case{Model: multicomputer.Model, Method: engine.Simulation, Metric: "response_mean", Replications: 64,
			Params: append(params, "tasks=1", "policy=central-task")}
		o, err := c.Measure(t.Context(), seeds, 0.01, true)
		if least := 0.95 - 3*math.Sqrt(0.95*0.05/seeds); err != nil || o.Rate() < least || o.Doubted > 0 {
			t.Errorf("%v: %d of %d intervals cover, and %d are not ok (%v)", params, o.Covered, o.Runs, o.Doubted, err)
		}
		// A plain mean of these 70,000 jobs or more is good to about 0.7%.
		if o.HalfWidth > 0.001 {
			t.Errorf("%v: a half-width of %.2g has lost the gain of the controls", params, o.HalfWidth)
		}
	}
}

func TestAWrongTruthIsNotCovered(t *testing.T) {
	c := TwoServers(0.5)
	c.Truth *= 1.02
	o, err := c.Measure(t.Context(), 20, 0.01, true)
	if err != nil || o.Covered > 0 {
		t.Errorf("%d intervals hold a value that is 2%% off (%v)", o.Covered, err)
	}
}
