package forkjoin

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func quantileRows(t *testing.T, params string, p float64) []model.Result {
	t.Helper()
	return slices.DeleteFunc(systemAt(t, params).Theory([]float64{p}), func(r model.Result) bool { return r.Metric == responseMean })
}

func quantileBy(t *testing.T, params, method string, p float64) float64 {
	t.Helper()
	for _, r := range quantileRows(t, params, p) {
		if r.Method == method {
			return r.Value
		}
	}
	t.Fatalf("%s: no quantile from %s", params, method)
	return 0
}

// A point's id changes just where it has a tail that is marked + here, and only if quantiles are asked for.
func TestWhichTailsApply(t *testing.T) {
	for params, want := range map[string]string{
		"servers=1":                                   "pollaczek-khinchine",
		"servers=2":                                   "+ two-servers association forktail",
		"servers=2; need=1":                           "+ two-servers association fastest-queue",
		"servers=8":                                   "+ association forktail",
		"servers=8; need=1":                           "association fastest-queue",
		"servers=8; need=4":                           "+ martingale",
		"servers=8; arrivals=erlang(k=2)":             "association slowest-queue",
		"servers=2; speeds=[1, 2]":                    "+ association slowest-queue forktail",
		"servers=2; split_merge=true":                 "+ martingale",
		"servers=8; service=gamma(scv=2)":             "+ martingale forktail",
		"servers=8; service=lognormal(scv=2)":         "+ forktail",
		"servers=8; service=pareto(shape=2.5)":        "",
		"servers=8; service=1; arrivals=1":            "",
		"servers=8; need=4; service=lognormal(scv=1)": "",
	} {
		params += "; load=0.5"
		set := modeltest.Params(t, Model, fields(params)...)
		var got []string
		if engine.TheorySpec(engine.Theory, set, []float64{0.99}, nil).Revision > 0 {
			got = append(got, "+")
		}
		for _, r := range quantileRows(t, params, 0.99) {
			got = append(got, r.Method)
		}
		if strings.Join(got, " ") != want || engine.TheorySpec(engine.Theory, set, nil, nil).Revision != 0 {
			t.Errorf("%s: got %v, want %s", params, got, want)
		}
	}
}

func TestCorrelatedArrivalsGetNoTail(t *testing.T) {
	for _, params := range []string{"servers=2; load=0.5", "servers=4; load=0.5; service=erlang(k=2)"} {
		s := systemAt(t, params)
		s.Correlated = true
		if results := s.Theory([]float64{0.99}); len(results) != 1 {
			t.Errorf("%s: %+v", params, results)
		}
	}
}

func TestTailsMatchWorkedValues(t *testing.T) {
	for _, c := range []struct {
		params, method     string
		p, want, tolerance float64
	}{
		{"servers=2; load=0.8; speeds=[4]", "two-servers", 0.99, 26.31285 / 4, 1e-6},
		// Of M/M/1 queues, the fitted laws are exponential.
		{"servers=8; load=0.8", "forktail", 0.99, -5 * math.Log(1-math.Pow(0.99, 1.0/8)), 1e-9},
		{"servers=8; load=0.8", "association", 1 - 1e-9, 5 * math.Log(8e9), 1e-8},
		// θ is 0.2, and E e^θS is 1/0.8.
		{"servers=8; need=5; load=0.8", "martingale", 0.999, 5 * math.Log(8.0/4/0.8*1000), 1e-3},
	} {
		if got := quantileBy(t, c.params, c.method, c.p); !(math.Abs(got/c.want-1) < c.tolerance) {
			t.Errorf("%s: %s gives %.10g, want %.10g", c.params, c.method, got, c.want)
		}
	}
}

func TestTailsAgainstSimulation(t *testing.T) {
	const p = 0.99
	for _, params := range []string{
		"servers=2; need=1; load=0.6",
		"servers=3; load=0.6; speeds=[1, 1.2, 2]; arrivals=1",
		"servers=4; load=0.8; service=erlang(k=2)",
		"servers=16; load=0.5; service=gamma(scv=2)",
		"servers=4; load=0.5; service=lognormal(scv=2)",
		"servers=3; load=0.7; speeds=[1, 1.2, 2]; service=uniform(min=0, max=2); arrivals=hyperexponential(scv=3)",
		"servers=4; load=0.7; service=1",
		"servers=4; split_merge=true; load=0.35",
		"servers=5; need=2; cancel=true; load=1.3; service=weibull(shape=1.5)",
		"servers=5; need=3; load=0.7",
	} {
		got := modeltest.Run(t, systemAt(t, params), modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: 0.02, Quantiles: []float64{p}}})
		for _, r := range quantileRows(t, params, p) {
			truth := got[r.Metric]
			t.Logf("%s: %s is off by %+.1f%% (±%.1f%%)", params, r.Method, 100*(r.Value/truth.Value-1), 196*truth.StdErr/truth.Value)
			excess := (r.Value - truth.Value) / truth.StdErr
			if r.Kind == model.Exact && math.Abs(excess) > 4 || r.Kind == model.LowerBound && excess > 4 ||
				r.Kind == model.UpperBound && excess < -4 || r.Kind == model.Approximation && math.Abs(r.Value/truth.Value-1) > 0.15 {
				t.Errorf("%s: %+v against %+v", params, r, truth)
			}
		}
	}
}
