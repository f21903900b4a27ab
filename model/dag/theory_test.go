package dag

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func TestExactCasesMatchSimulation(t *testing.T) {
	quantiles := []float64{0.5, 0.9}
	for _, c := range []struct {
		params  []string
		results int
	}{
		{[]string{"graph=a", "service=gamma(mean=2, scv=3)", "speeds=4"}, 1},
		{[]string{"graph=a>b>c a>c", "speeds=[2, 1, 1.5]"}, 1},
		{[]string{"graph=a>b>c", "speeds=2"}, 3},
		{[]string{"graph=" + sevenTasks, "service=1"}, 1},
		{[]string{"graph=a>b a>c", "service=1", "speeds=[2, 1, 3]"}, 1},
		{[]string{"graph=a b>c>d", "service=1", "speeds=[1, 2, 2, 2]", "arrivals=1"}, 1},
	} {
		s := build(t, append(c.params, "load=0.6")...)
		results := s.Theory(quantiles)
		if len(results) != c.results {
			t.Errorf("%v: got %+v", c.params, results)
		}
		simulated := modeltest.Run(t, s, modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: loosened(0.003), Quantiles: quantiles}})
		for _, r := range results {
			if r.Kind != model.Exact {
				t.Errorf("%v: %+v is not exact", c.params, r)
			}
			modeltest.Agree(t, strings.Join(c.params, " ")+": "+r.Metric, simulated[r.Metric], r.Value, 0)
		}
	}
}

// A slow node off the critical path delays some jobs but not all, which no formula here covers.
func TestSlackAtTheBottleneckIsNotExact(t *testing.T) {
	s := build(t, "graph=a b>c>d", "service=1", "speeds=[1, 2, 2, 2]", "load=0.6")
	bound, simulated := s.Theory(nil)[0], modeltest.Simulate(t, s, 0.01)[responseMean]
	if bound.Kind != model.LowerBound || bound.Value >= simulated.Low {
		t.Errorf("got %+v, and simulated %+v", bound, simulated)
	}
}

func TestTheoryHoldsOnRandomNetworks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	laws := []string{"exponential", "1", "hyperexponential(scv=4)", "uniform(min=0.9, max=1.1)"}
	for i := range 32 {
		graph, speeds := randomNetwork(random)
		params := []string{graph, speeds, "load=0.5", "service=" + laws[i%4], "arrivals=" + laws[i/4%4]}
		s := build(t, params...)
		simulated := modeltest.Simulate(t, s, loosened(0.01))[responseMean]
		for _, r := range s.Theory(nil) {
			if r.Kind == model.Exact || r.Value > simulated.Value {
				modeltest.Agree(t, strings.Join(params, " ")+": "+r.Method, simulated, r.Value, 0)
			}
		}
	}
}

func TestEmptyResponse(t *testing.T) {
	for _, c := range []struct {
		graph, speeds string
		want          float64
	}{
		{sevenTasks, "1", 91.0 / 18},
		{"a b c d e f g h i j", "2", queue.Harmonic(10) / 2},
		{"a b", "[1, 3]", 1 + 1.0/3 - 1.0/4},
		{chain(64), "1", 64},
	} {
		if got, ok := build(t, "graph="+c.graph, "speeds="+c.speeds, "load=0.5").emptyResponse(); !ok || math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%.40s: got %v, %v; want %v", c.graph, got, ok, c.want)
		}
	}
	for _, graph := range []string{chain(65), strings.ReplaceAll(chain(64), ">", " ")} {
		if _, ok := build(t, "graph="+graph, "load=0.5").emptyResponse(); ok {
			t.Errorf("%.40s is past the limits, but was solved", graph)
		}
	}
}

func TestStability(t *testing.T) {
	for params, want := range map[[2]string]model.Stability{
		{"arrival_rate=0.49", "service=exponential"}:      model.Stable,
		{"arrival_rate=0.5", "service=exponential"}:       model.Unstable,
		{"arrival_rate=0.1", "service=pareto(shape=1.5)"}: model.Infinite,
	} {
		s := build(t, "graph=a>b>c", "speeds=[1, 0.5, 1]", params[0], params[1])
		if got := s.Plan().Metrics[0].Stability; got != want {
			t.Errorf("%v: stability %v, want %v", params, got, want)
		}
	}
}
