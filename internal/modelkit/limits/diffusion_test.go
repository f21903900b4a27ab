package limits_test

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
	"gonum.org/v1/gonum/stat/distuv"
)

var (
	seeds   = flag.Int("seeds", 8, "seeds for each known limit in TestDiffusionIntervalsCover")
	stretch = flag.Float64("stretch", 32, "factor on the time step in TestDiffusionOnCoarseGrids")
	fine    = flag.Float64("precision", 0.005, "precision of TestDiffusionOnCoarseGrids")
)

func row(queues int) precedence.Graph {
	g := make(precedence.Graph, queues)
	for i := 1; i < queues; i++ {
		g[i].Before = []int{i - 1}
	}
	return g
}

var diamond = precedence.Graph{{}, {Before: []int{0}}, {Before: []int{0}}, {Before: []int{1, 2}}}

type knownLimit struct {
	name string
	limits.Bottlenecks
	want float64
}

func bottlenecks(g precedence.Graph, spare int, arrivalSCV, serviceSCV float64) limits.Bottlenecks {
	return limits.Bottlenecks{Graph: g, Spare: spare, TaskMean: 1, ArrivalSCV: arrivalSCV, ServiceSCV: serviceSCV}
}

var knownLimits = []knownLimit{
	{"two M/M/1 in parallel", bottlenecks(precedence.Parallel(2), 0, 1, 1), 11.0 / 8},
	{"four parallel, clocked", bottlenecks(precedence.Parallel(4), 0, 0, 0.5), 25.0 / 12 * 0.5 / 2},
	{"constant tasks", bottlenecks(diamond, 0, 1, 0), 0.5},
	{"three M/M/1 in a row", bottlenecks(row(3), 0, 1, 1), 3},
}

var furtherLimits = []knownLimit{
	{"first of two", bottlenecks(precedence.Parallel(2), 1, 1, 1), 5.0 / 8},
	{"second of four, clocked", bottlenecks(precedence.Parallel(4), 2, 0, 2), 1.0/4 + 1.0/3},
	{"first of six, clocked", bottlenecks(precedence.Parallel(6), 5, 0, 2), 1.0 / 6},
	{"eight in a row", bottlenecks(row(8), 0, 3, 3), 24},
	{"one queue", bottlenecks(row(1), 0, 0.25, 4), 2.125},
}

func TestExactHeavyLimits(t *testing.T) {
	for _, c := range append(knownLimits, furtherLimits...) {
		if got := c.Theory(); len(got) != 1 || got[0].Kind != model.Exact || math.Abs(got[0].Value-c.want) > 1e-12 {
			t.Errorf("%s: got %+v, want %g", c.name, got, c.want)
		}
	}
	for name, b := range map[string]limits.Bottlenecks{
		"diamond":            bottlenecks(diamond, 0, 1, 1),
		"three parallel":     bottlenecks(precedence.Parallel(3), 0, 1, 1),
		"unbalanced row":     bottlenecks(row(2), 0, 1, 2),
		"infinite variances": bottlenecks(row(1), 0, 1, math.Inf(1)),
	} {
		if got := b.Theory(); got != nil {
			t.Errorf("%s has no known limit, but got %+v", name, got)
		}
	}
}

func TestDiffusionMatchesKnownLimits(t *testing.T) {
	precision := 0.02
	if testing.Short() {
		precision = 0.05
	}
	for _, c := range append(knownLimits, furtherLimits...) {
		system := c.Diffusion()
		if testing.Short() || c.Spare > 1 {
			system = c.DiffusionAt(32)
		}
		modeltest.Agree(t, c.name, modeltest.Simulate(t, system, precision)[limits.HeavyLimit], c.want, 0)
	}
}

// With steps 32 times too long, a plain walk would be a quarter too low, and any error left is many times
// what it is at the real step.
func TestDiffusionOnCoarseGrids(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds")
	}
	for _, c := range append(knownLimits, furtherLimits...) {
		t.Run(c.name, func(t *testing.T) {
			got := modeltest.SimulateControlled(t, c.DiffusionAt(*stretch), *fine)[limits.HeavyLimit]
			t.Logf("off by %+.4f%% ± %.4f%%", 100*(got.Value/c.want-1), 100*(got.High-got.Value)/c.want)
			modeltest.Agree(t, c.name, got, c.want, 0)
		})
	}
}

func TestDiffusionIntervalsCover(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds")
	}
	covered := 0
	for _, c := range knownLimits {
		hits := 0
		for seed := range int64(*seeds) {
			options := modeltest.Options{Seed: seed, Goal: engine.Goal{Precision: 0.005, ControlVariates: true}}
			got := modeltest.Run(t, c.Diffusion(), options)[limits.HeavyLimit]
			// A control makes a single queue exact but for rounding.
			if slack := 1e-12 * c.want; got.Low-slack <= c.want && c.want <= got.High+slack {
				hits++
			}
		}
		t.Logf("%-24s covered %d times in %d", c.name, hits, *seeds)
		covered += hits
	}
	runs := distuv.Binomial{N: float64(*seeds * len(knownLimits)), P: 0.95}
	if runs.CDF(float64(covered)) < 0.001 {
		t.Errorf("95%% intervals covered %d times in %g", covered, runs.N)
	}
}

// The delay is a longest path through independent times, and so has the same law when every edge
// of the graph is reversed.
func TestDiffusionIsTheSameBackwards(t *testing.T) {
	fork := precedence.Graph{{}, {Before: []int{0}}, {Before: []int{0}}, {Before: []int{0}}}
	join := precedence.Graph{{}, {}, {}, {Before: []int{0, 1, 2}}}
	forward := modeltest.SimulateControlled(t, bottlenecks(fork, 0, 1, 0.1).DiffusionAt(16), 0.01)[limits.HeavyLimit]
	backward := modeltest.Run(t, bottlenecks(join, 0, 1, 0.1).DiffusionAt(16), modeltest.Options{Seed: 2, Goal: engine.Goal{Precision: 0.01, ControlVariates: true}})[limits.HeavyLimit]
	modeltest.Agree(t, "fork against join", forward, backward.Value, backward.StdErr)
}

func TestInfiniteVarianceHasNoLimit(t *testing.T) {
	for _, b := range []limits.Bottlenecks{bottlenecks(diamond, 0, 1, math.Inf(1)), bottlenecks(diamond, 0, math.Inf(1), 1)} {
		got := modeltest.Simulate(t, b.Diffusion(), 0.01)[limits.HeavyLimit]
		if got.Status != "infinite" || !math.IsNaN(got.Value) || !strings.Contains(got.Note, "infinite variance") {
			t.Errorf("got %+v", got)
		}
	}
}

func TestNothingVariesGivesZero(t *testing.T) {
	if got := modeltest.SimulateControlled(t, bottlenecks(diamond, 0, 0, 0).Diffusion(), 0.01)[limits.HeavyLimit]; got.Value != 0 || got.Low != 0 {
		t.Errorf("got %+v", got)
	}
}
