package multicomputer

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

var allReferences = flag.Bool("all-references", false, "simulate every reference value, more precisely (minutes)")

// at builds the system at parameters that are separated by spaces.
func at(t testing.TB, params string) *system {
	t.Helper()
	return modeltest.System(t, Model, strings.Fields(params)...).(*system)
}

// simulate does a fixed amount of work, without control variates.
func simulate(t *testing.T, s model.System, quantiles ...float64) map[string]modeltest.Estimate {
	t.Helper()
	options := modeltest.Options{Seed: 1, Jobs: 20000, Goal: engine.Goal{Replications: 32, Quantiles: quantiles}}
	if testing.Short() {
		options.Jobs = 2000
	}
	return modeltest.Run(t, s, options)
}

func find(t *testing.T, results []model.Result, metric, method string) model.Result {
	t.Helper()
	for _, r := range results {
		if r.Metric == metric && r.Method == method {
			return r
		}
	}
	t.Fatalf("no %s by %s among %v", metric, method, results)
	return model.Result{}
}

func theory(t *testing.T, params, method string) float64 {
	t.Helper()
	return find(t, at(t, params).Theory(nil), responseMean, method).Value
}

func TestFormulasMatchTheReferenceValues(t *testing.T) {
	worst := 0.0
	for _, row := range modeltest.References(t, "formulas.csv") {
		got, want := theory(t, row[0], row[1]), modeltest.Number(t, row[2])
		difference := math.Abs(got/want - 1)
		if worst = max(worst, difference); !(difference <= 2e-6) {
			t.Errorf("%s by %s = %.8g, want %.7g", row[0], row[1], got, want)
		}
	}
	t.Logf("largest relative difference: %.1e", worst)
}

func TestGainFromSplittingMatchesTheReferenceValues(t *testing.T) {
	for _, row := range modeltest.References(t, "splitting.csv") {
		got := theory(t, row[0]+" policy=central-job", "cosmetatos") / theory(t, row[0]+" policy=central-task", workload.MethodBulkExponential)
		if want := modeltest.Number(t, row[1]); !(math.Abs(got-want) <= 0.00051) { // the table has three decimals
			t.Errorf("%s: ratio %.5f, want %.3f", row[0], got, want)
		}
	}
}

func TestSimulationMatchesTheReferenceValues(t *testing.T) {
	precision, mostWork := 0.01, 500.0
	if *allReferences {
		precision, mostWork = 0.003, math.Inf(1)
	} else if testing.Short() {
		precision, mostWork = 0.03, 30
	}
	compared, worst := 0, 0.0
	for _, row := range modeltest.References(t, "simulated.csv") {
		s := at(t, row[0])
		if s.Plan().Relaxation*s.Size().Mean > mostWork {
			continue
		}
		// Near saturation the reference itself is less precise than that.
		want, halfWidth := modeltest.Number(t, row[1]), modeltest.Number(t, row[2])
		got := modeltest.Simulate(t, s, max(precision, 2*halfWidth/want))[responseMean]
		modeltest.Agree(t, row[0], got, want, halfWidth/1.96)
		compared, worst = compared+1, max(worst, math.Abs(got.Value-want)/math.Hypot(got.StdErr, halfWidth/1.96))
	}
	if compared == 0 {
		t.Error("nothing was compared")
	}
	t.Logf("%d values, at most %.1f standard errors apart", compared, worst)
}
