package forkjoin

import (
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
)

func withLimits(t *testing.T, params string) *system {
	t.Helper()
	if !strings.Contains(params, "load=") {
		params += "; load=0.5"
	}
	return modeltest.System(t, Model, strings.Split(params, "; ")...).(*system)
}

func TestExactLightLimitsMatchTwoJobs(t *testing.T) {
	for params, formulas := range map[string]int{
		"servers=8; speeds=2":                                           2,
		"servers=3; split_merge=true; speeds=[1, 2, 3]":                 2,
		"servers=4; need=2; split_merge=true":                           2,
		"servers=3; need=1; cancel=true; service=uniform(min=0, max=2)": 2,
		"servers=3; need=2; service=1; speeds=[1, 2, 4]":                2,
		"servers=5; need=3; service=lognormal(scv=0.5)":                 1,
	} {
		s := withLimits(t, params)
		exact, got := s.LimitTheory(limits.Light), modeltest.Simulate(t, s.TwoJobs(), 0.02)
		if len(exact) != formulas {
			t.Errorf("%s: got %+v", params, exact)
		}
		for _, r := range exact {
			modeltest.Agree(t, params+": "+r.Metric, got[r.Metric], r.Value, 0)
		}
	}
}

func TestLightSlopesWithSpareTasks(t *testing.T) {
	// Without cancel, the second of three is 3 × the last of two, less 2 × the last of three
	// (Wang et al. 2019), and those slopes are V_2 = 11/8 and V_3 = 1033/648.
	got := modeltest.SimulateControlled(t, withLimits(t, "servers=3; need=2").TwoJobs(), 0.01)
	modeltest.Agree(t, "two of three", got[limits.LightSlope], 3*11.0/8-2*1033.0/648, 0)

	// With cancel, the tagged job arrives while the leader has three tasks running, for a mean time of
	// 1/3, or two, for 1/2. First-step analysis then gives it a mean response of 14/9 or 11/9, not 5/6.
	got = modeltest.SimulateControlled(t, withLimits(t, "servers=3; need=2; cancel=true").TwoJobs(), 0.01)
	modeltest.Agree(t, "two of three with cancel", got[limits.LightSlope], (14.0/9-5.0/6)/3+(11.0/9-5.0/6)/2, 0)
}

func TestHeavyLimitsMatchTheirEstimates(t *testing.T) {
	for params, want := range map[string]float64{
		"servers=2":                              11.0 / 8,
		"servers=4; need=2; speeds=[4, 2, 2, 1]": 5.0 / 8 / 2,
		"servers=3; need=2; arrivals=1":          (1.0/2 + 1.0/3) / 2,
		"servers=2; split_merge=true":            3.5 / 2 / 1.5,
		"servers=3; need=1; cancel=true":         1.0 / 3,
	} {
		s := withLimits(t, params)
		if exact := s.LimitTheory(limits.Heavy); len(exact) != 1 || math.Abs(exact[0].Value-want) > 1e-8 {
			t.Errorf("%s: got %+v, want %g", params, exact, want)
		}
		if (s.Diffusion() == nil) != s.cancel {
			t.Errorf("%s: the diffusion applies just where queues run alone", params)
		}
		if testing.Short() {
			continue
		}
		set := modeltest.Params(t, Model, strings.Split(params+"; load=0.5", "; ")...)
		for _, method := range []engine.Method{engine.Diffusion, engine.Extrapolation} {
			if estimator := engine.Simulator(method, set, s); estimator != nil {
				modeltest.Agree(t, params+" by "+string(method), modeltest.SimulateControlled(t, estimator, 0.02)[limits.HeavyLimit], want, 0)
			}
		}
	}
}

// For two M/M/1 queues every interpolation is exact: (12 − load)/(8(μ − λ)).
func TestInterpolationsOfTwoServers(t *testing.T) {
	s := withLimits(t, "servers=2; speeds=2; load=0.75")
	known := func(metric, method string) (float64, bool) {
		for _, r := range append(s.LimitTheory(limits.Light), s.LimitTheory(limits.Heavy)...) {
			if r.Metric == metric {
				return r.Value, true
			}
		}
		return 0, false
	}
	rows := s.Interpolate(known)
	if len(rows) != 3 {
		t.Errorf("got %+v", rows)
	}
	for _, r := range rows {
		if want := (12 - 0.75) / (8 * 0.5); math.Abs(r.Value-want) > 1e-8 {
			t.Errorf("got %+v, want %g", r, want)
		}
	}
}
