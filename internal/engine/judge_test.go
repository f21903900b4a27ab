package engine_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/internal/testkit/toymodel"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
)

// withPlan is the toy queue with the relaxation that the engine guesses from its parameters.
type withPlan struct {
	model.System
	plan model.Plan
}

func (s withPlan) Plan() model.Plan { return s.plan }

func toySystem(t *testing.T, params ...string) model.System {
	system := modeltest.System(t, toymodel.Model{}, params...)
	return withPlan{system, engine.PlanOf(modeltest.Params(t, toymodel.Model{}, params...), system)}
}

func simulate(t *testing.T, o modeltest.Options, params ...string) map[string]modeltest.Estimate {
	t.Helper()
	o.Seed = 1
	return modeltest.Run(t, toySystem(t, params...), o)
}

func toPrecision(p float64) modeltest.Options {
	return modeltest.Options{Goal: engine.Goal{Precision: p}}
}

func expect(t *testing.T, got modeltest.Estimate, status, note string, valued bool) {
	t.Helper()
	if got.Status != status || !strings.Contains(got.Note, note) || math.IsNaN(got.Value) == valued {
		t.Errorf("got %+v, want status %s, a note with %q, value %v", got, status, note, valued)
	}
}

func TestStopsAtThePrecision(t *testing.T) {
	got := simulate(t, toPrecision(0.005), "load=0.7")["response_mean"]
	modeltest.Agree(t, "M/M/1", got, 1/0.3, 0)
	if relative := (got.High - got.Value) / got.Value; relative > 0.005 || relative < 0.003 {
		t.Errorf("the half-width is %.2f%%, for 0.5%% asked", 100*relative)
	}
}

func TestBlocksDoNotDependOnTheGoal(t *testing.T) {
	system := toySystem(t, "load=0.5")
	var runs [2][]*engine.Block
	for i, goal := range []engine.Goal{{Precision: 0.02}, {Precision: 0.002, Confidence: 0.9, MaxJobs: 1e8, ControlVariates: true}} {
		simulated, judge := modeltest.Prepare(system, modeltest.Options{Goal: goal})
		_, runs[i], _ = simulated.Complete(t.Context(), judge)
	}
	if len(runs[1]) <= len(runs[0]) || !reflect.DeepEqual(runs[0], runs[1][:len(runs[0])]) {
		t.Errorf("%d blocks do not extend %d", len(runs[1]), len(runs[0]))
	}
}

func TestBudget(t *testing.T) {
	o := toPrecision(0.0001)
	o.MaxJobs = 500_000
	got := simulate(t, o, "load=0.5")["response_mean"]
	expect(t, got, engine.Imprecise, "max_jobs", true)
	if got.Jobs > o.MaxJobs || got.Jobs < o.MaxJobs*3/4 {
		t.Errorf("simulated %d jobs on a budget of %d", got.Jobs, o.MaxJobs)
	}
	expect(t, simulate(t, o, "load=0.999")["response_mean"], engine.Imprecise, "raise max_jobs", false)
}

func TestFixedWork(t *testing.T) {
	o := modeltest.Options{Goal: engine.Goal{Replications: 10}, Jobs: 5000}
	simulated, judge := modeltest.Prepare(toySystem(t, "load=0.5"), o)
	findings, blocks, _ := simulated.Complete(t.Context(), judge)
	var sum float64
	for r := range 10 {
		sum += blocks[r/engine.Lanes].Measures[r%engine.Lanes].Value
	}
	if f := findings[0]; f.Replications != 10 || f.Status != engine.OK || math.Abs(f.Value-sum/10) > 1e-12 {
		t.Errorf("got %+v, want the mean of the first ten, %v", f, sum/10)
	}
}

func TestNoMeanIsGivenWhereThereIsNone(t *testing.T) {
	o := toPrecision(0.05)
	o.Quantiles = []float64{0.5}
	unstable := simulate(t, o, "load=1")
	expect(t, unstable["response_mean"], engine.Unstable, "", false)
	expect(t, unstable["response_p50"], engine.Unstable, "", false)

	heavy := simulate(t, o, "load=0.1", "service=pareto(mean=1, shape=1.9)")
	expect(t, heavy["response_mean"], engine.Infinite, "not finite", false)
	expect(t, heavy["response_p50"], engine.OK, "", true)
}

func TestDriftIsDetectedWhereStabilityIsUnknown(t *testing.T) {
	for _, load := range []string{"load=1", "load=1.02", "load=3"} {
		expect(t, simulate(t, toPrecision(0.01), load, "fault=unsure")["response_mean"], engine.Unstable, "still grows", false)
	}
	modeltest.Agree(t, "stable", simulate(t, toPrecision(0.02), "load=0.8", "fault=unsure")["response_mean"], 5, 0)
}

func TestFixedWorkTooShortToShowADriftGivesNoValue(t *testing.T) {
	o := modeltest.Options{Goal: engine.Goal{Replications: 16}, Jobs: 20}
	expect(t, simulate(t, o, "load=1.02", "fault=unsure")["response_mean"], engine.Imprecise, "too short to rule out", false)
	o.Jobs = 2000
	modeltest.Agree(t, "stable", simulate(t, o, "load=0.5", "fault=unsure")["response_mean"], 2, 0)
}

func TestAShortWarmUpIsNoticed(t *testing.T) {
	o := modeltest.Options{Goal: engine.Goal{Replications: 512}, Jobs: 500}
	expect(t, simulate(t, o, "load=0.97", "fault=hasty")["response_mean"], engine.Imprecise, "warm-up looks too short", true)
}

func TestAPlanThatUnderstatesRelaxationStillConverges(t *testing.T) {
	modeltest.Agree(t, "M/M/1", simulate(t, toPrecision(0.02), "load=0.95", "fault=hasty")["response_mean"], 20, 0)
}

func TestQuantiles(t *testing.T) {
	o := toPrecision(0.05)
	o.Quantiles = []float64{0.5, 0.999}
	got := simulate(t, o, "load=0.5")
	modeltest.Agree(t, "p50", got["response_p50"], 2*math.Log(2), 0)
	modeltest.Agree(t, "p99.9", got["response_p99.9"], 2*math.Log(1000), 0)

	o.Quantiles, o.MaxJobs = []float64{0.9999}, 400_000
	got = simulate(t, o, "load=0.5")
	expect(t, got["response_mean"], engine.OK, "", true)
	expect(t, got["response_p99.99"], engine.Imprecise, "too few jobs in the tail", true)
}

func TestAValueThatAControlGivesSaysSo(t *testing.T) {
	for servers, given := range map[string]bool{"servers=1": true, "servers=2": false} {
		system := modeltest.System(t, forkjoin.Model, servers, "load=0.5")
		for _, controls := range []bool{false, true} {
			got := modeltest.Run(t, system, modeltest.Options{Goal: engine.Goal{Precision: 0.05, ControlVariates: controls}})["response_mean"]
			if strings.Contains(got.Note, "control variate") != (given && controls) {
				t.Errorf("%s, controls %v: got %+v", servers, controls, got)
			}
		}
	}
}

func TestAWarmupUnderTheRelaxationTimeIsNotOK(t *testing.T) {
	for warmup, short := range map[int64]bool{30: true, 2000: false} { // against 4/(1 − 0.9)²
		simulated, judge := modeltest.Prepare(toySystem(t, "load=0.9"), modeltest.Options{Goal: engine.Goal{Replications: 4096}, Jobs: 100})
		simulated.Schedule.Warmup, judge.Schedule.Warmup = warmup, warmup
		if got, _, err := simulated.Complete(t.Context(), judge); err != nil || strings.Contains(got[0].Note, "too short") != short || (got[0].Status == engine.OK) == short {
			t.Errorf("warmup %d: got %+v, %v", warmup, got, err)
		}
	}
}

func TestTooLittleFixedWorkIsNotOK(t *testing.T) {
	o := modeltest.Options{Goal: engine.Goal{Replications: 16}, Jobs: 1000}
	expect(t, simulate(t, o, "load=0.9")["response_mean"], engine.Imprecise, "raise replications or jobs", true)
	o.Jobs = 20_000
	expect(t, simulate(t, o, "load=0.9")["response_mean"], engine.OK, "", true)
}

// coin is a system whose jobs each have an event with some chance.
type coin struct {
	chance float64
	metric model.Metric
}

func (c coin) Plan() model.Plan {
	c.metric.Name, c.metric.Stability = "share", model.Stable
	return model.Plan{Metrics: []model.Metric{c.metric}, Independent: true, Cost: 5}
}

func (c coin) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(s dist.Streams) model.Replication { return coinRun{c.chance, s.Uniforms("coin")} })
}

type coinRun struct {
	chance   float64
	uniforms *dist.Sampler
}

func (r coinRun) Advance(jobs int, tally model.Tally) {
	for range jobs {
		tally.Observe(0, math.Floor(r.uniforms.Next()+r.chance))
	}
}

func TestAShareThatWasNeverSeenGetsAnUpperLimit(t *testing.T) {
	got := modeltest.Run(t, coin{chance: 1e-9}, toPrecision(0.01))["share"]
	expect(t, got, engine.Imprecise, "0 throughout", true)
	// At the upper limit, seeing nothing has a chance of 5%.
	if missed := math.Pow(1-got.High, float64(got.Jobs)); got.Value != 0 || got.Low != 0 || math.Abs(missed-0.05) > 1e-3 {
		t.Errorf("got %+v", got)
	}
}

func TestAShareThatFewReplicationsSawIsNotOK(t *testing.T) {
	o := modeltest.Options{Goal: engine.Goal{Replications: 64}, Jobs: 1000}
	expect(t, modeltest.Run(t, coin{chance: 6e-5}, o)["share"], engine.Imprecise, "replications saw", true)
}

func TestADoubtEndsWithEnoughJobsOrElseCostsNothing(t *testing.T) {
	plain := modeltest.Run(t, coin{chance: 0.5}, toPrecision(0.05))["share"]
	for _, least := range []float64{0, 1e12, math.Inf(1)} {
		got := modeltest.Run(t, coin{0.5, model.Metric{Note: "a doubt", LeastJobs: least}}, toPrecision(0.05))["share"]
		if expect(t, got, engine.Imprecise, "a doubt", true); got.Jobs != plain.Jobs || strings.Contains(got.Note, "max_jobs") {
			t.Errorf("with LeastJobs %g: got %+v, and with no doubt %+v", least, got, plain)
		}
	}
	got := modeltest.Run(t, coin{0.5, model.Metric{Note: "a doubt", LeastJobs: 1e6}}, toPrecision(0.05))["share"]
	if got.Status != engine.OK || got.Note != "" || got.Jobs < 1e6 {
		t.Errorf("got %+v", got)
	}
}

func TestQuantilePrecisionAndDeadlines(t *testing.T) {
	o := toPrecision(0.5)
	o.Quantiles, o.QuantilePrecision, o.SharePrecision = []float64{0.9}, 0.004, 0.02
	o.Deadlines = []deadline.Deadline{{Label: "6", Value: 6}}
	got := simulate(t, o, "load=0.5")
	for name, c := range map[string][2]float64{"response_p90": {2 * math.Log(10), 0.004}, "response_over_6": {math.Exp(-3), 0.02}} {
		modeltest.Agree(t, name, got[name], c[0], 0)
		if expect(t, got[name], engine.OK, "", true); got[name].High-got[name].Low > 2*c[1]*got[name].Value {
			t.Errorf("%s is wider than asked: %+v", name, got[name])
		}
	}
}

func TestATargetOutOfReachDoesNotSpendTheBudget(t *testing.T) {
	o := toPrecision(0.5)
	o.MaxJobs, o.Quantiles, o.SharePrecision = 1e9, []float64{1 - 1e-9}, 0.05
	o.Deadlines = []deadline.Deadline{{Label: "60", Value: 60}}
	got := simulate(t, o, "load=0.5")
	expect(t, got["response_p99.9999999"], engine.Imprecise, "it would take at least", false)
	expect(t, got["response_over_60"], engine.Imprecise, "it would take at least", true)
	if share := got["response_over_60"]; share.Jobs > o.MaxJobs/10 || share.Value != 0 || share.Low != 0 || !(share.High > math.Exp(-30) && share.High < 1e-4) {
		t.Errorf("got %+v", share)
	}
}
