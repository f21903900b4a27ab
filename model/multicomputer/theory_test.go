package multicomputer

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func TestEachMethodAppearsWhereItHoldsAndKeepsItsWord(t *testing.T) {
	const lowerBounds = " no-queueing:lower_bound single-queue:lower_bound deterministic-tasks:lower_bound"
	const anyLaw = "lr-norm:upper_bound single-queue:lower_bound deterministic-tasks:lower_bound"
	for params, want := range map[string]string{
		"servers=4 tasks=poisson(mean=4)":                                             "associativity:upper_bound lr-norm:upper_bound" + lowerBounds,
		"servers=4 tasks=geometric(mean=4,min=1)":                                     "associativity:approximation lr-norm:upper_bound" + lowerBounds,
		"servers=4 tasks=uniform(min=0,max=4)":                                        "associativity:approximation lr-norm:upper_bound" + lowerBounds,
		"servers=3 tasks=geometric(mean=2,min=0) service=gamma(mean=2,scv=1.7)":       "associativity:upper_bound " + anyLaw,
		"servers=3 tasks=poisson(mean=5) service=hyperexponential(scv=4)":             "associativity:upper_bound " + anyLaw,
		"servers=3 tasks=poisson(mean=5) service=lognormal(scv=0.5)":                  anyLaw,
		"servers=4 tasks=uniform(min=3,max=5) service=2 policy=spread":                anyLaw,
		"servers=3 tasks=6 service=erlang(k=3) policy=spread":                         "associativity:upper_bound " + anyLaw,
		"servers=2 tasks=2 policy=spread":                                             "nelson-tantawi:exact associativity:upper_bound lr-norm:upper_bound" + lowerBounds,
		"servers=3 tasks=poisson(mean=2) feedback=0.5":                                "kumar-shorey:approximation no-queueing:lower_bound",
		"servers=3 tasks=poisson(mean=2) arrivals=deterministic":                      "no-queueing:lower_bound",
		"servers=3 tasks=poisson(mean=2) service=erlang(k=2) policy=random-job":       "pollaczek-khinchine:exact",
		"servers=3 tasks=2 policy=jsq-job choices=1":                                  "pollaczek-khinchine:exact",
		"servers=1 tasks=3 service=uniform(min=1,max=2) policy=jsq-job":               "pollaczek-khinchine:exact",
		"servers=3 tasks=2 policy=jsq-job":                                            "",
		"servers=5 tasks=poisson(mean=3) policy=central-task":                         "nelson-towsley-tantawi:exact no-queueing:lower_bound",
		"servers=5 tasks=poisson(mean=3) policy=central-task service=0.5":             "crommelin:exact",
		"servers=5 tasks=poisson(mean=3) policy=central-task service=erlang(k=2)":     "",
		"servers=3 tasks=geometric(mean=2,min=0) policy=central-job":                  "cosmetatos:exact",
		"servers=3 tasks=4 policy=central-job":                                        "cosmetatos:approximation",
		"servers=3 tasks=2 policy=central-job service=hyperexponential(mean=1,scv=5)": "lee-longton:approximation",
	} {
		s := at(t, params+" load=0.6")
		quantiles := []float64{0.5, 0.99}
		simulated := simulate(t, s, quantiles...)
		var methods []string
		for _, r := range s.Theory(quantiles) {
			if r.Metric == responseMean {
				methods = append(methods, r.Method+":"+string(r.Kind))
			}
			got := simulated[r.Metric]
			above, slack := r.Value-got.Value, 4*got.StdErr
			holds := map[model.Kind]bool{
				model.Exact: math.Abs(above) <= slack, model.LowerBound: above <= slack, model.UpperBound: above >= -slack,
				model.Approximation: math.Abs(above) < 0.3*got.Value,
			}
			if !holds[r.Kind] {
				t.Errorf("%s: %s by %s (%s) is %g, against a simulated %g ± %.2g", params, r.Metric, r.Method, r.Kind, r.Value, got.Value, got.StdErr)
			}
		}
		if slices.Sort(methods); !slices.Equal(methods, slices.Sorted(strings.FieldsSeq(want))) {
			t.Errorf("%s: methods %v, want %s", params, methods, want)
		}
	}
}

func TestAMethodPastItsLimitGivesANote(t *testing.T) {
	r := find(t, at(t, "servers=4096 tasks=poisson(mean=4) load=0.5").Theory(nil), responseMean, methodDeterministic)
	if !math.IsNaN(r.Value) || !strings.Contains(r.Note, "2048 servers") {
		t.Errorf("got %+v", r)
	}
}

func TestHeavyTrafficLimitsAreTheLimitsOfExactMeans(t *testing.T) {
	const load, spare = "0.9999999", 1e-7
	for params, methods := range map[string][2]string{
		"servers=5 tasks=poisson(mean=3) service=exponential(mean=2) policy=central-task": {workload.MethodPooledLimit, workload.MethodBulkExponential},
		"servers=5 tasks=geometric(mean=3) service=2 policy=central-task":                 {workload.MethodPooledLimit, workload.MethodBulkDeterministic},
		"servers=5 tasks=poisson(mean=3) service=erlang(k=2) policy=random-job":           {methodKingman, methodMG1},
		"servers=2 tasks=2 policy=spread":                                                 {methodNelsonTantawi, methodNelsonTantawi},
	} {
		limit := find(t, at(t, params+" load=0.5").LimitTheory(limits.Heavy), limits.HeavyLimit, methods[0])
		if want := spare * theory(t, params+" load="+load, methods[1]); math.Abs(limit.Value/want-1) > 1e-5 || limit.Kind != model.Exact {
			t.Errorf("%s: got %+v, want exactly %g", params, limit, want)
		}
	}
}

func TestBothJSQPoliciesPoolTheirServers(t *testing.T) {
	for _, policy := range []string{"jsq-task", "jsq-job"} {
		params := "servers=4 tasks=geometric(mean=3) service=exponential(mean=2) policy=" + policy
		limit := find(t, at(t, params+" load=0.5").LimitTheory(limits.Heavy), limits.HeavyLimit, workload.MethodPooledLimit)
		if math.Abs(limit.Value-3*2/4.0) > 1e-12 || limit.Kind != model.Exact {
			t.Errorf("%s: got %+v, want exactly 1.5", policy, limit)
		}
		if testing.Short() {
			continue
		}
		// The mean is limit/(1−load) and a term that settles down, which a difference removes.
		options := modeltest.Options{Seed: 1, Jobs: 40000, Goal: engine.Goal{Replications: 32, ControlVariates: true}}
		high := modeltest.Run(t, at(t, params+" load=0.96"), options)[responseMean]
		low := modeltest.Run(t, at(t, params+" load=0.92"), options)[responseMean]
		if growth := (high.Value - low.Value) / (1/0.04 - 1/0.08); math.Abs(growth/limit.Value-1) > 0.08 {
			t.Errorf("%s: the mean grows like %g/(1−load), want %g", policy, growth, limit.Value)
		}
	}
}

func TestTwoJobsFindTheSlopeOfExactMeans(t *testing.T) {
	for params, method := range map[string]string{
		"servers=3 tasks=poisson(mean=2) policy=central-task":                   workload.MethodBulkExponential,
		"servers=4 tasks=2 policy=central-task":                                 workload.MethodBulkExponential,
		"servers=3 tasks=poisson(mean=2) service=erlang(k=2) policy=random-job": methodMG1,
		"servers=2 tasks=2 policy=spread":                                       methodNelsonTantawi,
	} {
		s := at(t, params+" load=0.5")
		got := modeltest.Simulate(t, s.TwoJobs(), 0.02)
		exact := s.LimitTheory(limits.Light)
		alone := find(t, exact, limits.LightResponse, workload.MethodEmptySystem).Value
		slope := (theory(t, params+" arrival_rate=1e-5", method) - alone) / 1e-5
		modeltest.Agree(t, params+": response", got[limits.LightResponse], alone, 0)
		modeltest.Agree(t, params+": slope", got[limits.LightSlope], slope, 1e-4)
		if method == methodMG1 && math.Abs(find(t, exact, limits.LightSlope, method).Value/slope-1) > 1e-4 {
			t.Errorf("%s: got %v, want a slope of %g", params, exact, slope)
		}
	}
}

// With single exponential tasks, random routing and feedback make a Jackson network, where the
// mean response is 2/(1 − arrival_rate) here. Later jobs cause part of that slope.
func TestTwoJobsCountOvertakingUnderFeedback(t *testing.T) {
	got := modeltest.Simulate(t, at(t, "servers=2 tasks=1 feedback=0.5 load=0.5").TwoJobs(), 0.02)
	modeltest.Agree(t, "response", got[limits.LightResponse], 2, 0)
	modeltest.Agree(t, "slope", got[limits.LightSlope], 2, 0)
}

// Two jobs of two tasks meet on three servers only while both of the first one's tasks run, for a
// mean time of 1/2. One task then queues, behind its sibling (a mean of 2) or behind one of those
// two (9/4), where it would have taken 3/2.
func TestTwoJobsUnderJSQ(t *testing.T) {
	got := modeltest.Simulate(t, at(t, "servers=3 tasks=2 policy=jsq-task load=0.5").TwoJobs(), 0.02)
	modeltest.Agree(t, "slope", got[limits.LightSlope], ((2+2*2.25)/3-1.5)/2, 0)
}

func TestStability(t *testing.T) {
	for params, want := range map[string]model.Stability{
		"arrival_rate=0.99 feedback=0.5":                               model.Stable,
		"arrival_rate=1 feedback=0.5":                                  model.Unstable,
		"load=1.2 policy=central-task":                                 model.Unstable,
		"load=0.3 service=pareto(shape=1.9)":                           model.Infinite,
		"load=0.3 service=pareto(shape=1.9) policy=central-job":        model.Stable,
		"load=0.3 service=pareto(shape=1.3) policy=central-job":        model.Infinite,
		"load=0.8 service=pareto(shape=1.9) policy=central-job":        model.Infinite,
		"load=0.1 service=pareto(shape=1.5) policy=jsq-task choices=2": model.Infinite,
		"load=0.1 service=pareto(shape=1.5,shift=3) policy=jsq-task":   model.Stable,
	} {
		metric := at(t, "servers=4 tasks=2 "+params).Plan().Metrics[0]
		if metric.Stability != want || (metric.Note != "") != (want != model.Stable || strings.Contains(params, "pareto")) {
			t.Errorf("%s: got %+v, want stability %d", params, metric, want)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	schema, err := param.NewSchema(Model)
	if err != nil {
		t.Fatal(err)
	}
	for params, want := range map[string]string{
		"servers=4 tasks=2 policy=jsq-task choices=5": "choices",
		"servers=4 tasks=100 feedback=0.999":          "feedback",
		"servers=4096 tasks=1000 policy=jsq-job":      "tasks",
	} {
		set, err := schema.Decode(strings.ReplaceAll(params+" load=0.5", " ", "\n"), nil)
		if err == nil {
			_, err = set.System()
		}
		var blamed *model.ParamError
		if !errors.As(err, &blamed) || blamed.Param != want {
			t.Errorf("%s: error %v does not blame %s", params, err, want)
		}
	}
}

// BenchmarkTheory times the slowest points that are known at load 0.99.
func BenchmarkTheory(b *testing.B) {
	for _, params := range []string{
		"servers=256 tasks=poisson(mean=256)",
		"servers=256 tasks=geometric(mean=256,min=0)",
		"servers=256 tasks=geometric(mean=256,min=0) service=hyperexponential(scv=100)",
		"servers=256 tasks=poisson(mean=256) service=gamma(scv=20)",
		"servers=256 tasks=poisson(mean=256) service=erlang(k=100)",
		"servers=256 tasks=poisson(mean=256) service=erlang(k=1000)",
		"servers=256 tasks=poisson(mean=10000)",
		"servers=256 tasks=geometric(mean=2000,min=0)",
		"servers=256 tasks=geometric(mean=3300,min=0)",
		"servers=256 tasks=9999",
		"servers=8 tasks=geometric(mean=256,min=0)",
		"servers=2 tasks=geometric(mean=256,min=0)",
		"servers=1 tasks=geometric(mean=10000,min=0)",
		"servers=256 tasks=geometric(mean=10000) policy=central-task",
		"servers=2048 tasks=poisson(mean=2048)",
	} {
		b.Run(params, func(b *testing.B) {
			s, pastLimit := at(b, params+" load=0.99"), 0
			for b.Loop() {
				pastLimit = len(slices.DeleteFunc(s.Theory([]float64{0.5, 0.99}), func(r model.Result) bool { return !math.IsNaN(r.Value) }))
			}
			b.ReportMetric(float64(pastLimit), "notes")
		})
	}
}

// The bounds come from unrelated numerics, so their order is a check on each, at parameters that no
// simulation could reach.
func TestBoundsKeepTheirOrderAtExtremeParameters(t *testing.T) {
	points := 150
	if testing.Short() {
		points = 20
	}
	random := rand.New(rand.NewPCG(1, 2))
	oneOf := func(values ...string) string { return values[random.IntN(len(values))] }
	for range points {
		mean := oneOf("1e-9", "1", "1e9")
		params := strings.Join([]string{
			"servers=" + oneOf("1", "2", "7", "60", "256"),
			"tasks=" + oneOf("1", "6", "256", "poisson(mean=0.001)", "poisson(mean=40)", "geometric(mean=1)", "geometric(mean=9,min=0)", "uniform(min=0,max=1)", "uniform(min=59,max=60)"),
			"service=" + oneOf("exponential(", "deterministic(", "erlang(k=30,", "gamma(scv=50,", "hyperexponential(scv=1000,", "lognormal(scv=4,", "pareto(shape=2.1,") + "mean=" + mean + ")",
			"load=" + oneOf("1e-9", "0.01", "0.5", "0.99", "0.9999"),
			"policy=" + oneOf("random-task", "random-task", "spread", "central-task"),
		}, " ")
		lower, upper := 0.0, math.Inf(1)
		for _, r := range at(t, params).Theory(nil) {
			if math.IsNaN(r.Value) && strings.Contains(r.Note, "limit") {
				continue
			}
			if !(r.Value > 0) || math.IsInf(r.Value, 0) {
				t.Errorf("%s: %+v", params, r)
			}
			if r.Kind == model.LowerBound || r.Kind == model.Exact {
				lower = max(lower, r.Value)
			}
			if r.Kind == model.UpperBound || r.Kind == model.Exact {
				upper = min(upper, r.Value)
			}
		}
		if lower > upper*(1+1e-6) {
			t.Errorf("%s: a lower bound of %.9g is above an upper bound of %.9g", params, lower, upper)
		}
	}
}
