package forkjoin

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func fields(params string) []string { return strings.Split(params, "; ") }

func systemAt(t testing.TB, params string) *system {
	t.Helper()
	return modeltest.System(t, Model, fields(params)...).(*system)
}

// simulated is the raw estimate: control variates would lean on the formulas under test.
func simulated(t testing.TB, params string, precision float64) modeltest.Estimate {
	t.Helper()
	if testing.Short() {
		precision *= 4
	}
	return modeltest.Simulate(t, systemAt(t, params), precision)[responseMean]
}

func formula(t testing.TB, params, method string) model.Result {
	t.Helper()
	for _, r := range systemAt(t, params).Theory(nil) {
		if r.Method == method {
			return r
		}
	}
	t.Fatalf("%s: no result from %s", params, method)
	return model.Result{}
}

func TestExactResultsAgreeWithSimulation(t *testing.T) {
	cases := map[string]string{
		"servers=2; load=0.2":                                                                 "two-servers",
		"servers=2; load=0.8; speeds=[4]":                                                     "two-servers",
		"servers=2; need=1; load=0.7":                                                         "wang",
		"servers=4; split_merge=true; load=0.35":                                              "split-merge",
		"servers=5; need=3; split_merge=true; load=0.8; service=lognormal(scv=2)":             "split-merge",
		"servers=3; split_merge=true; load=0.5; speeds=[1, 2, 3]; service=erlang(k=2)":        "split-merge",
		"servers=4; need=1; cancel=true; load=1; service=pareto(shape=1.8)":                   "pollaczek-khinchine",
		"servers=3; need=2; load=1.4; speeds=[1, 2, 3]; service=2":                            "pollaczek-khinchine",
		"servers=1; load=0.7; arrivals=lognormal(scv=2)":                                      "gi-m-1",
		"servers=3; need=1; cancel=true; load=3; speeds=[1, 2, 2]; arrivals=erlang(k=3)":      "gi-m-1",
		"servers=6; need=4; load=0.7; arrivals=1":                                             "association",
		"servers=3; need=2; load=1.3; arrivals=1; speeds=[1, 2, 3]":                           "association",
		"servers=2; need=1; load=1.5; speeds=[1, 3]; service=erlang(k=2)":                     "association",
		"servers=4; load=0.6; arrivals=uniform(min=9, max=11); service=uniform(min=1, max=2)": "empty-system",
	}
	for _, service := range []string{
		"exponential(mean=2)", "deterministic(mean=3)", "erlang(k=3)", "gamma(scv=3)", "hyperexponential(scv=4)",
		"hyperexponential(p=0.05, rate1=0.2, rate2=2)", "lognormal(scv=1)", "weibull(shape=0.7)", "pareto(shape=5)",
		"uniform(min=1, max=4)", "exponential(shift=1)",
	} {
		cases["servers=1; load=0.6; service="+service] = "pollaczek-khinchine"
	}
	for params, method := range cases {
		exact := formula(t, params, method)
		if exact.Kind != model.Exact {
			t.Errorf("%s: %s is of kind %s", params, method, exact.Kind)
		}
		if !testing.Short() || method == "two-servers" {
			modeltest.Agree(t, params, simulated(t, params, 0.003), exact.Value, 0)
		}
	}
}

func TestExactQuantilesAgreeWithSimulation(t *testing.T) {
	quantiles := []float64{0.5, 0.99}
	for _, params := range []string{"servers=1; load=0.5", "servers=4; need=3; load=0.6; arrivals=1"} {
		s := systemAt(t, params)
		got := modeltest.Run(t, s, modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: 0.01, Quantiles: quantiles}})
		exact := 0
		for _, r := range s.Theory(quantiles) {
			if r.Kind == model.Exact {
				exact++
				modeltest.Agree(t, params+" "+r.Metric, got[r.Metric], r.Value, 0)
			}
		}
		if exact != 1+len(quantiles) {
			t.Errorf("%s: %d exact results", params, exact)
		}
	}
}

// The references come from a separate simulator, and are rounded to two decimals.
func TestWideSystemsMatchReferenceValues(t *testing.T) {
	for params, want := range map[string]float64{"servers=8; load=0.8": 11.36, "servers=32; load=0.8": 15.81} {
		modeltest.Agree(t, params, simulated(t, params, 0.004), want, 0.005)
	}
}

func TestFormulasMatchWorkedValues(t *testing.T) {
	const h8 = 761.0 / 280
	for _, c := range []struct {
		params, method string
		kind           model.Kind
		want           float64
	}{
		{"servers=8; load=0.8", "association", model.UpperBound, 5 * h8},
		{"servers=8; load=0.8", "nelson-tantawi", model.Approximation, (h8/1.5 + 3.2/11*(1-h8/1.5)) * 7},
		{"servers=64; load=0.5", "varma-makowski", model.Approximation, 4.743891 + 2.96047},
		{"servers=2; load=0.5", "split-merge", model.UpperBound, 5},
		{"servers=4; need=2; cancel=true; load=1.5", "joshi", model.LowerBound, 1/2.5 + 1/1.5},
		{"servers=5; need=4; load=0.5", "mean-variance", model.UpperBound, 2 + 2*math.Sqrt(1.5)},
		{"servers=2; load=0.5; service=uniform(min=0, max=2)", "mean-wait", model.LowerBound, 2.0/3 + 4.0/3},
	} {
		if got := formula(t, c.params, c.method); got.Kind != c.kind || math.Abs(got.Value/c.want-1) > 2e-6 {
			t.Errorf("%s: got %+v, want %s %.7g", c.params, got, c.kind, c.want)
		}
	}
}

func TestApproximationsAreAsCloseAsDocumented(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates wide systems")
	}
	for _, load := range []float64{0.3, 0.8} {
		for _, c := range []struct {
			params, method string
			within         float64
		}{
			{"servers=4", "nelson-tantawi", 0.03}, {"servers=32", "nelson-tantawi", 0.03},
			{"servers=4", "varma-makowski", 0.02}, {"servers=32", "varma-makowski", 0.08},
			{"servers=8; need=1", "wang", 0.11}, {"servers=8; need=4", "wang", 0.06}, {"servers=64; need=32", "wang", 0.06},
		} {
			params := fmt.Sprintf("%s; load=%g", c.params, load)
			miss := formula(t, params, c.method).Value/simulated(t, params, 0.01).Value - 1
			t.Logf("%s: %s is off by %+.1f%%", params, c.method, 100*miss)
			if math.Abs(miss) > c.within {
				t.Errorf("%s: %s is off by more than %g%%", params, c.method, 100*c.within)
			}
		}
	}
}

func TestTheorySurvivesExtremeParameters(t *testing.T) {
	for _, shape := range []string{"servers=2", "servers=4096", "servers=4096; need=1", "servers=4096; need=1; cancel=true",
		"servers=300; need=150; cancel=true", "servers=3; need=2; speeds=[1e-6, 1, 1e6]"} {
		for _, laws := range []string{"service=exponential(mean=1e-12)", "service=gamma(mean=1e12, scv=1e6)", "service=gamma(scv=100)",
			"service=weibull(shape=0.1)", "service=lognormal(scv=1e-6)", "service=pareto(shape=1.001)", "arrivals=pareto(shape=1.01)"} {
			for _, load := range []string{"1e-12", "0.999999"} {
				params := shape + "; " + laws + "; load=" + load
				s := systemAt(t, params)
				plan := s.Plan()
				if sum := plan.Relaxation + plan.Metrics[0].Saturation; !(sum >= 0) || math.IsInf(sum, 0) {
					t.Errorf("%s: %+v", params, plan)
				}
				results := s.Theory([]float64{0.9})
				for _, low := range results {
					for _, high := range results {
						if low.Metric == high.Metric && low.Kind == model.LowerBound && high.Kind == model.UpperBound && !(0 <= low.Value && low.Value <= high.Value*(1+1e-6)) {
							t.Errorf("%s: %+v is not below %+v", params, low, high)
						}
					}
				}
			}
		}
		if testing.Short() {
			break
		}
	}
}

func TestAssociationStatesItsLimit(t *testing.T) {
	speeds := make([]string, 65)
	for i := range speeds {
		speeds[i] = strconv.Itoa(i + 1)
	}
	r := formula(t, "servers=65; load=0.5; speeds=["+strings.Join(speeds, ", ")+"]", "association")
	if !math.IsNaN(r.Value) || !strings.Contains(r.Note, "up to 64") {
		t.Errorf("got %+v", r)
	}
}

// BenchmarkTheory times all that a point of a theory-only sweep asks of the model.
func BenchmarkTheory(b *testing.B) {
	for _, params := range []string{
		"servers=8", "servers=4096", "servers=64; need=32", "servers=64; need=32; cancel=true", "servers=3; speeds=[1, 2, 3]",
		"servers=8; arrivals=erlang(k=2)", "servers=8; arrivals=lognormal(scv=2)", "servers=8; service=gamma(scv=2)", "servers=8; service=lognormal(scv=2)",
	} {
		points := make([]model.Params, 97)
		for i := range points {
			points[i] = modeltest.Params(b, Model, append(fields(params), fmt.Sprintf("load=0.%02d", i+1))...)
		}
		b.Run(params, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				s, err := Model.New(points[i%len(points)])
				if err != nil {
					b.Fatal(err)
				}
				s.Plan()
				s.(model.Theorist).Theory(nil)
			}
		})
	}
}

// The suite's random loads stop at 0.8 of saturation, and its systems at 8 servers.
func TestBoundsHoldInHeavyTrafficAndWideSystems(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates near saturation")
	}
	for _, params := range []string{
		"servers=3; need=2; cancel=true; load=1.42",
		"servers=10; need=9; cancel=true; load=1",
		"servers=40; need=5; cancel=true; load=7",
		"servers=4; load=0.95",
		"servers=256; load=0.5; service=erlang(k=2)",
		"servers=4; load=0.3; service=hyperexponential(scv=30)",
		"servers=4; need=1; load=0.9; service=uniform(min=0, max=2)",
		"servers=4; load=0.92; service=erlang(k=4); arrivals=1",
	} {
		got := simulated(t, params, 0.02)
		for _, r := range systemAt(t, params).Theory(nil) {
			t.Logf("%s: %s is %.3f times the simulation", params, r.Method, r.Value/got.Value)
			if excess := (r.Value - got.Value) / got.StdErr; r.Kind == model.LowerBound && excess > 4 || r.Kind == model.UpperBound && excess < -4 {
				t.Errorf("%s: %+v against %+v", params, r, got)
			}
		}
	}
}
