package dag

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
	"gonum.org/v1/gonum/stat"
)

// sevenTasks is Fig. 2 of Varma and Makowski (1990).
const sevenTasks = "1>2 1>3 2>4 3>5 3>6 4>7 5>7 6>7"

func build(t testing.TB, params ...string) *system {
	t.Helper()
	return modeltest.System(t, Model, params...).(*system)
}

// loosened is the precision of a test, which -short relaxes.
func loosened(precision float64) float64 {
	if testing.Short() {
		return 8 * precision
	}
	return precision
}

// A recording is a Tally that keeps everything.
type recording struct {
	values      []float64
	sum, weight float64
	controls    [4]float64
}

func (r *recording) Observe(_ int, x float64) {
	r.Add(0, x, 1)
	r.Sketch(0, []float64{x})
}
func (r *recording) Add(_ int, sum, weight float64) { r.sum, r.weight = r.sum+sum, r.weight+weight }
func (r *recording) Sketching() bool                { return true }
func (r *recording) Sketch(_ int, x []float64)      { r.values = append(r.values, x...) }
func (r *recording) Control(i int, x float64)       { r.controls[i] += x }

func recordings(replications int) (streams []dist.Streams, all []*recording, tallies []model.Tally) {
	for i := range replications {
		r := new(recording)
		streams, all, tallies = append(streams, dist.NewStreams([32]byte{1}, int64(i))), append(all, r), append(tallies, r)
	}
	return streams, all, tallies
}

// randomNetwork mentions its nodes in an order that has nothing to do with their precedence.
func randomNetwork(random *rand.Rand) (graph, speeds string) {
	nodes, density := 1+random.IntN(12), random.Float64()
	var terms, each []string
	for _, to := range random.Perm(nodes) {
		terms, each = append(terms, fmt.Sprint(to)), append(each, fmt.Sprint(1+0.5*float64(random.IntN(3))))
		for from := range to {
			if random.Float64() < density*density {
				terms = append(terms, fmt.Sprintf("%d>%d", from, to))
			}
		}
	}
	return "graph=" + strings.Join(terms, " "), "speeds=[" + strings.Join(each, ", ") + "]"
}

func TestRecursionMatchesEventsJobByJob(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	laws := []string{"exponential(mean=2)", "deterministic(mean=1)", "erlang(k=2, mean=1)", "uniform(min=0, max=3)"}
	for i := range 48 {
		graph, speeds := randomNetwork(random)
		s := build(t, graph, speeds, "load=0.85", "service="+laws[i%4], "arrivals="+laws[i/4%4])
		streams, fast, tallies := recordings(1)
		run := s.Start(streams)
		for _, jobs := range []int{1, 63, 64, 200, 5} {
			run.Advance(jobs, tallies)
		}
		slow := new(recording)
		newEventRun(s, streams[0]).Advance(333, slow)
		near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9*b }
		if !slices.EqualFunc(fast[0].values, slow.values, near) || !near(fast[0].sum, slow.sum) || fast[0].weight != 333 {
			t.Errorf("%s %s: the responses sum to %g, and by events to %g", graph, speeds, fast[0].sum, slow.sum)
		}
	}
}

func TestReplicationsDoNotDependOnTheirNeighbours(t *testing.T) {
	s := build(t, "graph="+sevenTasks, "load=0.7")
	streams, together, tallies := recordings(11)
	s.Start(streams).Advance(100, tallies)
	for i := range streams {
		alone := new(recording)
		s.Start(streams[i:i+1]).Advance(100, []model.Tally{alone})
		if alone.sum != together[i].sum || alone.controls != together[i].controls {
			t.Errorf("replication %d sums to %v alone, and to %v among others", i, alone.sum, together[i].sum)
		}
	}
}

func TestSpeedsFollowFirstMention(t *testing.T) {
	// The path c>b takes 1/4 + 1/2, and the lone a takes 1/8.
	s := build(t, "graph=b a c>b", "speeds=[2, 8, 4]", "service=1", "arrivals=1", "load=0.5")
	if got := modeltest.Simulate(t, s, 0.01)[responseMean].Value; got != 0.75 || s.Rate != 1 {
		t.Errorf("response %g at arrival rate %g, want 0.75 at 1", got, s.Rate)
	}
}

func TestWrongNumberOfSpeeds(t *testing.T) {
	schema, err := param.NewSchema(Model)
	if err != nil {
		t.Fatal(err)
	}
	set, err := schema.Decode("graph=a>b>c\nspeeds=[1, 2]\nload=0.5", nil)
	if err == nil {
		_, err = set.System()
	}
	var blamed *model.ParamError
	if !errors.As(err, &blamed) || blamed.Param != "speeds" || !strings.Contains(blamed.Reason, "2 speeds for a graph of 3 nodes") {
		t.Errorf("got %v", err)
	}
}

func TestControlsHaveMeanZero(t *testing.T) {
	for _, laws := range [][2]string{
		{"exponential", "erlang(k=2, mean=3)"}, {"exponential", "1"}, {"1", "exponential"}, {"hyperexponential(scv=3)", "uniform(min=0, max=2)"},
	} {
		s := build(t, "graph=a>b a>c b>d c>d", "speeds=[1, 2, 1, 1.25]", "load=0.6", "arrivals="+laws[0], "service="+laws[1])
		streams, all, tallies := recordings(64)
		run := s.Start(streams)
		run.Advance(200, tallies)
		for _, r := range all {
			*r = recording{}
		}
		run.Advance(4000, tallies)
		for i, name := range s.Plan().Controls {
			var sums []float64
			for _, r := range all {
				sums = append(sums, r.controls[i])
			}
			mean, deviation := stat.MeanStdDev(sums, nil)
			if stdErr := deviation / 8; !(math.Abs(mean) < 4*stdErr) {
				t.Errorf("%v: %s has mean %g ± %g", laws, name, mean, stdErr)
			}
		}
	}
}

func TestControlsCutTheVariance(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second")
	}
	for _, params := range [][]string{
		{"load=0.3"}, {"load=0.8"}, {"load=0.8", "arrivals=erlang(k=4)"}, {"load=0.5", "service=hyperexponential(scv=10)"},
	} {
		s := build(t, append(params, "graph="+sevenTasks)...)
		options := modeltest.Options{Seed: 1, Goal: engine.Goal{Replications: 256}}
		raw := modeltest.Run(t, s, options)[responseMean]
		options.ControlVariates = true
		controlled := modeltest.Run(t, s, options)[responseMean]
		gain := math.Pow(raw.StdErr/controlled.StdErr, 2)
		t.Logf("%v: the variance falls %.1f times", params, gain)
		if gain < 2 {
			t.Errorf("%v: the variance falls only %.1f times", params, gain)
		}
		modeltest.Agree(t, "controlled against raw", controlled, raw.Value, raw.StdErr)
	}
}
