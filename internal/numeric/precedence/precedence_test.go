package precedence

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func randomGraph(random *rand.Rand) Graph {
	g, density := make(Graph, 1+random.IntN(20)), random.Float64()
	for to := range g {
		for from := range to {
			if random.Float64() < density*density {
				g[to].Before = append(g[to].Before, from)
			}
		}
	}
	return g
}

// layers joins every node of each layer to every node of the next.
func layers(widths ...int) Graph {
	var g Graph
	var previous []int
	for _, width := range widths {
		var layer []int
		for range width {
			layer, g = append(layer, len(g)), append(g, Node{Before: previous})
		}
		previous = layer
	}
	return g
}

// interpret runs a program on one job.
func interpret(p Program, times []float64) float64 {
	buffers := make([]float64, p.Buffers)
	for _, step := range p.Steps {
		if step.Node == Join {
			buffers[step.Out] = max(buffers[step.In], buffers[step.Other])
		} else {
			buffers[step.Out] = buffers[step.In] + times[step.Node]
		}
	}
	return buffers[p.Result]
}

func TestProgramsAndReductionsKeepTheLongestPath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		g := randomGraph(random)
		kept, times := make([]bool, len(g)), make([]float64, len(g))
		var keptTimes []float64
		always := random.IntN(len(g))
		for i := range g {
			if kept[i] = i == always || random.IntN(2) == 0; kept[i] {
				times[i] = float64(1 + random.IntN(1000))
				keptTimes = append(keptTimes, times[i])
			}
		}
		want := slices.Max(g.Finishes(times))
		if got := interpret(g.Compile(), times); got != want {
			t.Fatalf("%v: the program gives %g, want %g", g, got, want)
		}

		reduced := g.Keep(kept)
		times = reduced.Unit()
		for i := range times {
			if times[i] == 1 {
				times[i], keptTimes = keptTimes[0], keptTimes[1:]
			}
		}
		if got := interpret(reduced.Compile(), times); got != want {
			t.Fatalf("%v reduced to %v gives %g, want %g", g, reduced, got, want)
		}
	}
}

func TestLargeRegularGraphsNeedFewBuffersAndJoins(t *testing.T) {
	for name, g := range map[string]Graph{
		"row":         layers(slices.Repeat([]int{1}, 700)...),
		"parallel":    Parallel(700),
		"fork-join":   layers(1, 698, 1),
		"full layers": layers(slices.Repeat([]int{25}, 28)...),
	} {
		if p := g.Compile(); p.Buffers > 4 || len(p.Steps) > 2*len(g) {
			t.Errorf("%s: %d buffers and %d steps", name, p.Buffers, len(p.Steps))
		}
	}
}

func TestMeasuresOfADiamond(t *testing.T) {
	g, times := layers(1, 2, 1), []float64{1, 1, 3, 1}
	if got := g.Through(times); !reflect.DeepEqual(got, []float64{5, 3, 5, 5}) {
		t.Errorf("Through gives %v", got)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }
	if got := g.Criticality(times); !slices.EqualFunc(got, []float64{1, 0.2, 0.8, 1}, near) {
		t.Errorf("Criticality gives %v", got)
	}
	if g.Depth() != 3 || g.Span() != 3.5 {
		t.Errorf("depth %d and span %g", g.Depth(), g.Span())
	}
}
