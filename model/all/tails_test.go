package all

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/coverage"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/dag"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/model/mirror"
	"github.com/forksweep/forksweep/model/multicomputer"
	"gonum.org/v1/gonum/stat"
)

const heavy = "service=pareto(shape=1.1)"

func median(o modeltest.Options) modeltest.Options {
	o.Seed, o.Quantiles = 1, []float64{0.5}
	return o
}

func mustParse(t *testing.T, text string) dist.Law {
	law, err := dist.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func expectOK(t *testing.T, what string, got modeltest.Estimate, want, wantStdErr float64) {
	t.Helper()
	if modeltest.Agree(t, what, got, want, wantStdErr); got.Status != engine.OK {
		t.Errorf("%s: got %+v", what, got)
	}
}

// From empty, each of these gives about half of the true value.
func TestOneQueueWithAHeavyTailGetsItsSteadyQuantile(t *testing.T) {
	want := coverage.MG1Quantile(mustParse(t, "pareto(shape=1.1)"), 0.5, 0.5, 1)
	for _, c := range []struct {
		model  model.Model
		params []string
		metric string
	}{
		{forkjoin.Model, []string{"servers=1"}, "response_p50"},
		{forkjoin.Model, []string{"servers=2", "need=1", "speeds=[1, 0.25]", "arrival_rate=0.5"}, "response_p50"},
		{dag.Model, []string{"graph=a"}, "response_p50"},
		{multicomputer.Model, []string{"servers=3", "tasks=1"}, "response_p50"},
		{multicomputer.Model, []string{"servers=1", "tasks=1", "policy=central-task"}, "response_p50"},
		{mirror.Model, []string{"regular_share=0.5"}, "regular_response_p50"},
	} {
		if len(c.params) < 4 {
			c.params = append(c.params, "load=0.5")
		}
		o := median(modeltest.Options{Goal: engine.Goal{Replications: 192}, Jobs: 8192})
		got := modeltest.Run(t, modeltest.System(t, c.model, append(c.params, heavy)...), o)[c.metric]
		expectOK(t, fmt.Sprint(c.model.Describe().Name, c.params), got, want, 0)
	}
}

// The shortest of two Pareto times is Pareto with twice the shape.
func TestCancellingAllButTheFirstTaskMakesOneQueue(t *testing.T) {
	system := modeltest.System(t, forkjoin.Model, "servers=2", "need=1", "cancel=true", "service=pareto(shape=1.01)", "arrival_rate=50")
	shortest := mustParse(t, fmt.Sprintf("pareto(shape=2.02, mean=%.17g)", 0.01/1.01*2.02/1.02))
	o := median(modeltest.Options{Goal: engine.Goal{Replications: 192}, Jobs: 1 << 15})
	if simulated, _ := modeltest.Prepare(system, o); !simulated.Spec.SteadyStart {
		t.Fatal("the point does not start from the steady state")
	}
	expectOK(t, "p50", modeltest.Run(t, system, o)["response_p50"], coverage.MG1Quantile(shortest, 50*shortest.Mean(), 0.5, 2), 0)
}

// slowQuorum samples a steady response of parallel M/Pareto/1 queues that share their arrivals, with
// a textbook recursion, a far longer warm-up and the inverse of the residual law.
func slowQuorum(random *rand.Rand, servers, need int, load, shape float64) float64 {
	least := (shape - 1) / shape
	task := func() float64 { return least * math.Pow(1-random.Float64(), -1/shape) }
	backlogs := make([]float64, servers)
	for i := range backlogs {
		for random.Float64() < load {
			if u := random.Float64(); u < least {
				backlogs[i] += u
			} else {
				backlogs[i] += least * math.Pow(shape*(1-u), -1/(shape-1))
			}
		}
	}
	for job, gap := 0, 0.0; job < 400; job, gap = job+1, random.ExpFloat64()/load {
		for i := range backlogs {
			backlogs[i] = max(backlogs[i]-gap, 0) + task()
		}
	}
	slices.Sort(backlogs)
	return backlogs[need-1]
}

func TestAQuorumOfHeavyQueuesAgreesWithASlowSimulator(t *testing.T) {
	if testing.Short() {
		t.Skip("takes about 2 CPU seconds")
	}
	const samples = 4000
	random := rand.New(rand.NewPCG(1, 2))
	responses := make([]float64, samples)
	for i := range responses {
		responses[i] = slowQuorum(random, 8, 2, 0.5, 1.7)
	}
	mean, deviation := stat.MeanStdDev(responses, nil)
	system := modeltest.System(t, forkjoin.Model, "servers=8", "need=2", "load=0.5", "service=pareto(shape=1.7)")
	expectOK(t, "the mean", modeltest.Simulate(t, system, 0.02)["response_mean"], mean, deviation/math.Sqrt(samples))
}

// From empty these give 1.80 and 0.475. The references are from a separate exact sampler.
func TestWideQuorumsOfHeavyQueues(t *testing.T) {
	if testing.Short() {
		t.Skip("takes about 3 CPU seconds")
	}
	for params, want := range map[string][2]float64{
		"servers=32 need=16 load=0.6 service=pareto(shape=1.2)": {3.14, 0.07},
		"servers=16 need=2 load=0.8 service=pareto(shape=1.22)": {0.653, 0.016},
	} {
		o := modeltest.Options{Seed: 1, Goal: engine.Goal{Replications: 64}, Jobs: 1 << 16}
		got := modeltest.Run(t, modeltest.System(t, forkjoin.Model, strings.Fields(params)...), o)["response_mean"]
		modeltest.Agree(t, params, got, want[0], want[1])
	}
}

func TestHeavyTailsFromEmptyAreNotOK(t *testing.T) {
	o := median(modeltest.Options{Goal: engine.Goal{Replications: 16}, Jobs: 1 << 15})
	check := func(t *testing.T, system model.System) {
		for metric, got := range modeltest.Run(t, system, o) {
			if strings.HasSuffix(metric, "p50") && (got.Status != engine.Imprecise || !strings.Contains(got.Note, "has not reached the steady state")) {
				t.Errorf("%s: got %+v", metric, got)
			}
		}
	}
	eachOpenModel(t, func(t *testing.T, at func(...string) model.System) {
		check(t, at("load=0.5", heavy, "arrivals=erlang(k=2)"))
	})
	check(t, modeltest.System(t, dag.Model, "graph=a>b", "load=0.5", heavy))
	check(t, modeltest.System(t, multicomputer.Model, "servers=2", "tasks=2", "policy=central-task", "load=0.7", heavy))
}

func TestRareLongGapsDoNotBiasTheMean(t *testing.T) {
	if testing.Short() {
		t.Skip("takes about 3 CPU seconds")
	}
	c := coverage.Case{Name: "rare gaps", Model: forkjoin.Model, Method: engine.Simulation, Metric: "response_mean",
		Params: []string{"servers=1", "load=0.9", "arrivals=hyperexponential(p=1e-7, rate1=1e-4, rate2=1)"}}
	o, err := c.Measure(t.Context(), 30, 0.02, true)
	// 23 or fewer of 30 has probability 0.0006.
	if err != nil || o.Covered <= 23 || math.Abs(o.Bias) > 4*o.BiasStdErr {
		t.Errorf("got %+v, %v", o, err)
	}
}

func TestGapsThatHideAHigherLoadAreNotOK(t *testing.T) {
	for shape, status := range map[string]string{"1.05": engine.Imprecise, "1.6": engine.OK} {
		system := modeltest.System(t, forkjoin.Model, "servers=1", "load=0.5", "arrivals=pareto(shape="+shape+")")
		o := modeltest.Options{Seed: 1, Goal: engine.Goal{Replications: 16}, Jobs: 1 << 16}
		if got := modeltest.Run(t, system, o)["response_mean"]; got.Status != status {
			t.Errorf("shape %s: got %+v", shape, got)
		}
	}
}

func TestAQuantileUnderTheClocksRoundingIsNotOK(t *testing.T) {
	o := median(modeltest.Options{Goal: engine.Goal{Precision: 0.5}})
	system := modeltest.System(t, multicomputer.Model, "servers=2", "tasks=1", "load=0.01", "service=hyperexponential(p=0.7, rate1=1e12, rate2=1)")
	if got := modeltest.Run(t, system, o)["response_p50"]; got.Status != engine.Imprecise || !strings.Contains(got.Note, "clock") {
		t.Errorf("got %+v", got)
	}
}
