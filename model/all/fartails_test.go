package all

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/bisect"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/tails"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/coverage"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
)

// tailGoal asks for one quantile.
func tailGoal(p, precision float64) engine.Goal {
	return engine.Goal{Precision: 0.5, Confidence: 0.95, MaxJobs: 1e10, ControlVariates: true, Quantiles: []float64{p}, QuantilePrecision: precision, SharePrecision: 0.05}
}

// splitAt returns the work that a sweep would add at a point, given as "model; name=value; ...".
func splitAt(t *testing.T, point string, goal engine.Goal) (model.System, *engine.TailWork) {
	words := strings.Split(point, "; ")
	m := Models()[slices.IndexFunc(Models(), func(m model.Model) bool { return m.Describe().Name == words[0] })]
	set, system := modeltest.Params(t, m, words[1:]...), modeltest.System(t, m, words[1:]...)
	spec := engine.Spec{Method: engine.Simulation, Params: set.SimulationKey(), Seed: 1, Sketch: true}
	_, tail := engine.NewSimulatedWork(set, system, spec).SplitTails(set, &goal)
	return system, tail
}

func tailEstimate(t *testing.T, point string, goal engine.Goal, method engine.Method) modeltest.Estimate {
	t.Helper()
	_, tail := splitAt(t, point, goal)
	if tail == nil || tail.Spec.Method != method {
		t.Fatalf("%s: got %+v, want work by %s", point, tail, method)
	}
	findings, _, err := tail.Complete(t.Context(), tail.Judge(tail.Goal))
	if err != nil {
		t.Fatal(err)
	}
	return modeltest.EstimateOf(findings[0])
}

func TestTiltingMatchesExactQuantiles(t *testing.T) {
	// With clocked arrivals the queues are independent, and each response is exponential.
	clocked := func(p float64, speeds ...float64) float64 {
		var rates []float64
		for _, speed := range speeds {
			rate := speed
			for range 10_000 {
				rate = speed * -math.Expm1(-rate/0.7)
			}
			rates = append(rates, rate)
		}
		return bisect.Least(func(x float64) bool {
			var logInTime float64
			for _, rate := range rates {
				logInTime += math.Log1p(-math.Exp(-rate * x))
			}
			return -math.Expm1(logInTime) < 1-p
		}, 1e-9)
	}
	for _, c := range []struct {
		point   string
		p, want float64
	}{
		{"forkjoin; servers=1; load=0.05", 1 - 1e-9, math.Log(1e9) / 0.95},
		{"forkjoin; servers=1; load=0.9; service=exponential(mean=1e-6)", 0.9999, math.Log(1e4) / 0.1 * 1e-6},
		{"forkjoin; servers=3; need=1; cancel=true; speeds=[1, 2, 3]; arrival_rate=4", 0.999999, math.Log(1e6) / 2},
		{"forkjoin; servers=2; load=0.8", 0.999, 37.93836}, // from the Markov chain
		{"forkjoin; servers=16; load=0.7; arrivals=1", 1 - 1e-7, clocked(1-1e-7, slices.Repeat([]float64{1}, 16)...)},
		{"dag; graph=a b c d; speeds=[1.02, 1, 1.02, 2]; load=0.7; arrivals=1", 0.9999, clocked(0.9999, 1.02, 1, 1.02, 2)},
		{"forkjoin; servers=1; load=0.6; service=uniform(min=0, max=2)", 0.99999, coverage.MG1Quantile(mustParse(t, "uniform(min=0, max=2)"), 0.6, 0.99999, 25)},
		{"forkjoin; servers=1; load=0.6; service=gamma(scv=3, shift=0.5)", 0.9999, coverage.MG1Quantile(mustParse(t, "gamma(scv=3, shift=0.5)"), 0.6, 0.9999, 100)},
	} {
		expectOK(t, c.point, tailEstimate(t, c.point, tailGoal(c.p, 0.002), engine.Tilted), c.want, 1e-4*c.want)
	}
}

func TestTailEstimatorsAgreeWithCounting(t *testing.T) {
	if testing.Short() {
		t.Skip("takes about 5 CPU seconds")
	}
	for point, method := range map[string]engine.Method{
		"forkjoin; servers=4; load=0.6; service=weibull(shape=1.5); arrivals=lognormal(scv=2)": engine.Tilted,
		"forkjoin; servers=3; load=0.6; speeds=[1, 1.1, 3]; service=hyperexponential(scv=3)":   engine.Tilted,
		"forkjoin; servers=4; need=3; split_merge=true; load=0.5; service=erlang(k=2)":         engine.Tilted,
		"forkjoin; servers=3; load=0.7; service=1; arrivals=pareto(shape=2.5)":                 engine.Tilted,
		"forkjoin; servers=4; load=0.5; service=lognormal(scv=2)":                              engine.Overlap,
		"forkjoin; servers=3; load=0.6; speeds=[1, 1, 1.2]; service=lognormal(scv=2.5)":        engine.Overlap,
	} {
		goal := tailGoal(0.995, 0.004)
		system, _ := splitAt(t, point, goal)
		counted := modeltest.Run(t, system, modeltest.Options{Seed: 2, Goal: engine.Goal{Replications: 256, Quantiles: goal.Quantiles}, Jobs: 100_000})["response_p99.5"]
		expectOK(t, point, tailEstimate(t, point, goal, method), counted.Value, counted.StdErr)
	}
}

func TestOverlapMatchesTwoExponentialServers(t *testing.T) {
	set := modeltest.Params(t, forkjoin.Model, "servers=2", "load=0.8")
	work := engine.NewSimulatedWork(set, modeltest.System(t, forkjoin.Model, "servers=2", "load=0.8"), engine.Spec{Method: engine.Overlap, Decades: 2})
	goal := tailGoal(0.99, 0.002)
	findings, _, err := work.Complete(t.Context(), work.Judge(&goal))
	if err != nil {
		t.Fatal(err)
	}
	expectOK(t, "p99", modeltest.EstimateOf(findings[0]), 26.31285, 0) // from the Markov chain
}

func TestFarDeadlines(t *testing.T) {
	goal := tailGoal(0, 0)
	goal.Quantiles, goal.Deadlines = nil, []deadline.Deadline{{Label: "70", Value: 70}}
	expectOK(t, "M/M/1", tailEstimate(t, "forkjoin; servers=1; load=0.5", goal, engine.Tilted), math.Exp(-35), 0)
}

// With whole task times and gaps the tail is a staircase, and a quantile is one of its steps.
func TestTiltingBracketsAStep(t *testing.T) {
	law, err := dist.Empirical([]float64{1, 1, 1, 3})
	if err != nil {
		t.Fatal(err)
	}
	// The wait goes down or up by 1, so P(W ≥ k) = 3^−k, and P(W + S > k) = 3^(1−k) for k ≥ 2.
	// That is first under 10⁻⁶ at 14.
	set := modeltest.Params(t, forkjoin.Model, "servers=1", "load=0.75", "arrivals=1")
	system := stepped{modeltest.System(t, forkjoin.Model, "servers=1", "load=0.75", "arrivals=1"), law}
	work, goal := engine.NewSimulatedWork(set, system, engine.Spec{Method: engine.Tilted, Decades: 6}), tailGoal(1-1e-6, 0.001)
	findings, _, err := work.Complete(t.Context(), work.Judge(&goal))
	if f := findings[0]; err != nil || !(f.Low <= 14 && 14 <= f.High) || f.Status != engine.Imprecise || !strings.Contains(f.Note, "step") {
		t.Errorf("got %+v, %v", f, err)
	}
}

type stepped struct {
	model.System
	law dist.Law
}

func (s stepped) ParallelQueues() *tails.Queues {
	q := s.System.(tails.Provider).ParallelQueues()
	q.Task, q.Key, q.Rate = queue.TimeOf(s.law, 1), s.law.String(), 0.5
	return q
}

func TestCountingIsKeptWhereItIsCheaperOrAskedFor(t *testing.T) {
	plain := tailGoal(0.9999, 0)
	plain.ControlVariates = false
	for point, goal := range map[string]engine.Goal{
		"forkjoin; servers=8; load=0.8":                            plain,
		"forkjoin; servers=8; load=0.5":                            tailGoal(0.9, 0),
		"forkjoin; servers=8; need=4; load=0.8":                    tailGoal(0.9999, 0),
		"dag; graph=a>b; load=0.8":                                 tailGoal(0.9999, 0),
		"forkjoin; servers=2; load=0.5; service=pareto(shape=1.5)": tailGoal(0.9999, 0),
		"forkjoin; servers=2; load=0.5; service=1; arrivals=1":     tailGoal(0.9999, 0),
		// The weights would be bounded, but by far more than the share.
		"forkjoin; servers=1; load=0.5; service=lognormal(scv=2)": tailGoal(0.999, 0),
	} {
		if _, tail := splitAt(t, point, goal); tail != nil {
			t.Errorf("%s: got work by %s", point, tail.Spec.Method)
		}
	}
}

func TestGoldenTailWork(t *testing.T) {
	got := map[string]goldenLine{}
	for _, point := range []string{
		"forkjoin; servers=3; speeds=[1, 1, 2]; service=erlang(k=2); arrivals=lognormal(scv=2); load=0.6",
		"forkjoin; servers=3; split_merge=true; load=0.3",
		"forkjoin; servers=3; service=lognormal(scv=2); load=0.6",
	} {
		_, tail := splitAt(t, point, tailGoal(0.999, 0.005))
		block, err := tail.Run(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		schedule, _ := json.Marshal(tail.Schedule) // which leaves out the fields that it does not use
		hash := sha256.Sum256(fmt.Appendln(schedule, engine.MetricNames(tail.Plan), block.Measures))
		got[tail.Spec.ID(modeltest.Params(t, forkjoin.Model, "servers=1").Schema).String()] = goldenLine{fmt.Sprintf("%x", hash[:8]), fmt.Sprintf("%s of %s", tail.Spec.Method, point)}
	}
	compareWithGolden(t, "tails.golden", got, func(a, b string) bool { return a == b })
}
