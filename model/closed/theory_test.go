package closed

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/numeric/markov"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

const paperNetwork = "[[1], [1, 1]]"

func build(t *testing.T, population int, stages string) *network {
	t.Helper()
	return modeltest.System(t, Model, fmt.Sprint("population=", population), "stages="+stages).(*network)
}

// theory returns a function that looks up a network's results.
func theory(t *testing.T, n *network) func(metric, method string) float64 {
	results := n.Theory(nil)
	return func(metric, method string) float64 {
		t.Helper()
		for _, r := range results {
			if r.Metric == metric && r.Method == method {
				return r.Value
			}
		}
		t.Fatalf("no %s by %s", metric, method)
		return 0
	}
}

// The file holds every cell of the paper's tables, as computed to six digits by a separate program.
func TestVarkiDowdyTables(t *testing.T) {
	cells := modeltest.References(t, "varki-dowdy-1996.csv")
	if len(cells) != 36 {
		t.Fatalf("%d cells", len(cells))
	}
	for _, cell := range cells {
		population, err := strconv.Atoi(strings.TrimPrefix(cell[1], "m="))
		if err != nil {
			t.Fatal(err)
		}
		want := modeltest.Number(t, cell[3])
		value := theory(t, build(t, population, paperNetwork))
		jobs := theory(t, build(t, population-1, paperNetwork))("stage1_jobs", chainMethod)
		seen := value("stage1_jobs_at_arrival", chainMethod)
		actual, approximate := value(throughput, chainMethod), value(throughput, balancedMethod)
		got := map[string]float64{
			"Q_SS(m-1)": jobs, "arrival_mean_SS": seen, "difference_pct": 100 * (jobs - seen) / seen,
			"throughput": actual, "approx_throughput": approximate, "error_pct": 100 * (actual - approximate) / actual,
		}[cell[2]]
		modeltest.Near(t, fmt.Sprint(cell[:3]), got, want, 5e-6)
	}
}

// Theorem 3.2 of the paper has the jobs at each stage in proportion to the population.
func TestProportionalityFailsFromThreeJobs(t *testing.T) {
	value := theory(t, build(t, 3, paperNetwork))
	modeltest.Near(t, "exact", value("stage1_jobs", chainMethod), 1156.0/963, 1e-14)
	modeltest.Near(t, "by the theorem", value("stage1_jobs", balancedMethod), 6.0/5, 1e-14)
}

func TestBalancedJobUpperIsNoBound(t *testing.T) {
	value := theory(t, build(t, 3, "[[1], [0.99, 0.99]]"))
	modeltest.Near(t, "throughput", value(throughput, chainMethod), 0.670904, 1e-6)
	modeltest.Near(t, "the supposed bound", value(throughput, balancedUpperMethod), 2.0/3, 1e-14)
}

// average solves a chain of three counts, and returns a function that averages over it.
func average(t *testing.T, population int, moves func([3]int, func([3]int, float64))) func(func([3]int) int) float64 {
	chain, states, err := markov.Explore([3]int{population}, maxStates, moves)
	if err != nil {
		t.Fatal(err)
	}
	law, err := chain.Stationary()
	if err != nil {
		t.Fatal(err)
	}
	return func(f func([3]int) int) (mean float64) {
		for i, s := range states {
			mean += law[i] * float64(f(s))
		}
		return mean
	}
}

// Section 3 of the paper maps the parallel stage onto two serial ones, in two ways.
func TestSerialModelsAreEquivalent(t *testing.T) {
	for _, serial := range []float64{1, 0.7, 1.6} {
		for _, population := range []int{1, 2, 3, 9} {
			// The state-dependent model counts the jobs at SS, P₁ and P₂.
			dependent := average(t, population, func(s [3]int, to func([3]int, float64)) {
				busy := func(i int) float64 { return float64(min(s[i], 1)) }
				to([3]int{s[0] - 1, s[1] + 1, s[2]}, serial*busy(0))
				to([3]int{s[0], s[1] - 1, s[2] + 1}, (2-busy(2))*busy(1))
				to([3]int{s[0] + 1, s[1], s[2] - 1}, busy(2))
			})
			first, second := dependent(func(s [3]int) int { return s[1] }), dependent(func(s [3]int) int { return s[2] })

			// The serial-join model follows a job through one sibling, Pa, and then the join, Pj.
			// Here the counts are the queues at SS and at each sibling, with nothing lumped.
			join := average(t, population, func(s [3]int, to func([3]int, float64)) {
				to([3]int{s[0] - 1, s[1] + 1, s[2] + 1}, serial*float64(min(s[0], 1)))
				to([3]int{population - max(s[1]-1, s[2]), s[1] - 1, s[2]}, float64(min(s[1], 1)))
				to([3]int{population - max(s[1], s[2]-1), s[1], s[2] - 1}, float64(min(s[2], 1)))
			})
			atSibling, atJoin := join(func(s [3]int) int { return s[1] }), join(func(s [3]int) int { return max(s[2]-s[1], 0) })

			value := theory(t, build(t, population, fmt.Sprintf("[[%g], [1, 1]]", serial)))
			parallel := value("stage2_jobs", chainMethod)
			modeltest.Near(t, "eq. 9", first+second, parallel, 1e-12)
			modeltest.Near(t, "eq. 12", atSibling, (parallel+first)/2, 1e-12)
			modeltest.Near(t, "eq. 14", atSibling+atJoin, parallel, 1e-12)
			modeltest.Near(t, "eq. 15", atJoin, second/2, 1e-12)
			modeltest.Near(t, "throughput of P₂", dependent(func(s [3]int) int { return min(s[2], 1) }), value(throughput, chainMethod), 1e-12)
			modeltest.Near(t, "throughput of Pa", join(func(s [3]int) int { return min(s[1], 1) }), value(throughput, chainMethod), 1e-12)
		}
	}
}

// With no forks the network has a product form, which mean value analysis solves (Reiser and
// Lavenberg 1980). The second case is too wide for elimination.
func TestSerialNetworksMatchMeanValueAnalysis(t *testing.T) {
	for population, rates := range map[int][]float64{40: {1, 1.1, 3}, 14: {1, 2, 1, 0.9, 5, 1}, 3000: {1, 50}} {
		jobs, seen, rate := make([]float64, len(rates)), make([]float64, len(rates)), 0.0
		for m := 1; m <= population; m++ {
			cycle := 0.0
			for i, mu := range rates {
				seen[i] = jobs[i]
				cycle += (1 + seen[i]) / mu
			}
			rate = float64(m) / cycle
			for i, mu := range rates {
				jobs[i] = rate * (1 + seen[i]) / mu
			}
		}
		value := theory(t, build(t, population, "["+strings.ReplaceAll(fmt.Sprint(rates), " ", "], [")+"]"))
		modeltest.Near(t, "throughput", value(throughput, chainMethod), rate, 1e-9)
		for i := range rates {
			modeltest.Near(t, jobsName(i), value(jobsName(i), chainMethod), jobs[i], 1e-9)
			modeltest.Near(t, seenName(i), value(seenName(i), chainMethod), seen[i], 1e-9)
		}
	}
}

func TestLumpingChangesNothing(t *testing.T) {
	lumped := theory(t, build(t, 4, "[[1, 1, 1, 2], [3, 3]]"))
	for _, r := range build(t, 4, "[[1, 1.0000000001, 0.9999999999, 2], [3, 3.0000000001]]").chainResults() {
		modeltest.Near(t, r.Metric, lumped(r.Metric, chainMethod), r.Value, 1e-9)
	}
}

func TestRandomNetworks(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 150 {
		n := &network{population: 1 + random.IntN(4)}
		for range 1 + random.IntN(3) {
			rates := make([]float64, 1+random.IntN(3))
			for i := range rates {
				rates[i] = []float64{0.01, 1, 1, 1.5, 40}[random.IntN(5)]
			}
			n.stages = append(n.stages, queue.NewBank(rates))
		}
		_, states, err := newStateSpace(n).explore()
		if err != nil || float64(len(states)) != n.countStates() {
			t.Errorf("%v: counted %g states, found %d, error %v", n, n.countStates(), len(states), err)
		}
		value := theory(t, n)
		for _, r := range n.Theory(nil) {
			excess := r.Value/value(r.Metric, chainMethod) - 1
			if r.Kind == model.LowerBound && excess > 1e-9 || r.Kind == model.UpperBound && excess < -1e-9 {
				t.Errorf("%v: %+v is on the wrong side by %g", n, r, excess)
			}
			if n.population == 1 && (r.Kind == model.LowerBound || r.Kind == model.UpperBound) {
				modeltest.Near(t, fmt.Sprintf("%v: %s of a lone job", n, r.Metric), r.Value, value(r.Metric, chainMethod), 1e-12)
			}
		}
	}
}

func TestALargeChainStepsAside(t *testing.T) {
	var wide []string
	for i := range 2000 {
		wide = append(wide, strconv.Itoa(1+i))
	}
	for stages, population := range map[string]int{
		paperNetwork:                               631,
		"[[1], [1], [1], [1]]":                     maxPopulation,
		"[[1, 2], [3, 4]]":                         maxPopulation,
		"[[1], [" + strings.Join(wide, ",") + "]]": 1,
	} {
		for _, r := range build(t, population, stages).Theory(nil) {
			if skipped := r.Method == chainMethod; math.IsNaN(r.Value) != skipped || strings.Contains(r.Note, "200000 states") != skipped {
				t.Errorf("%.30s with %d jobs: %+v", stages, population, r)
			}
		}
	}
}

func BenchmarkChain(b *testing.B) {
	for _, c := range []struct {
		population int
		stages     [][]float64
	}{
		{100, [][]float64{{1}, {1, 1}}},
		{630, [][]float64{{1}, {1, 1}}},
		{440, [][]float64{{1}, {1, 1.01}}},
		{40, [][]float64{{1}, {1, 1, 1, 1}}},
		{10, [][]float64{{1, 2}, {1}, {0.5, 3, 100}}},
	} {
		n := &network{population: c.population}
		for _, rates := range c.stages {
			n.stages = append(n.stages, queue.NewBank(rates))
		}
		b.Run(fmt.Sprint(c), func(b *testing.B) {
			for b.Loop() {
				if _, err := n.solve(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(n.countStates(), "states")
		})
	}
}
