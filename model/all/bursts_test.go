package all

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/internal/testkit/toymodel"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/dag"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/model/mirror"
	"github.com/forksweep/forksweep/model/multicomputer"
	"github.com/forksweep/forksweep/model/partitioned"
)

const bursty = "arrivals=mmpp(ratio=3, share=0.25, length=20)"

type burstyCase struct {
	model          model.Model
	params, metric string
}

// singleQueues are the open models, one that knows nothing of processes among them, each set up as one queue.
var singleQueues = []burstyCase{
	{forkjoin.Model, "servers=1", "response_mean"},
	{dag.Model, "graph=a", "response_mean"},
	{mirror.Model, "regular_share=1\nroute=1", "regular_response_mean"},
	{multicomputer.Model, "servers=1\ntasks=1\npolicy=central-task", "response_mean"},
	{partitioned.Model, "servers=1\nedit_share=1\ntasks=1", "edit_response_mean"},
	{toymodel.Model{Version: 1}, "terms=1", "response_mean"},
}

func simulateSet(t *testing.T, set param.Set, jobs int64, metric string) engine.Finding {
	t.Helper()
	system, err := set.System()
	if err != nil {
		t.Fatal(err)
	}
	work := engine.NewSimulatedWork(set, system, engine.Spec{Method: engine.Simulation, Params: set.SimulationKey(), Seed: 1, Jobs: jobs})
	findings, _, err := work.Complete(t.Context(), work.Judge(&engine.Goal{Precision: 0.03, Confidence: 0.95, MaxJobs: 1e9, ControlVariates: true}))
	if err != nil {
		t.Fatal(err)
	}
	return findings[slices.IndexFunc(findings, func(f engine.Finding) bool { return f.Metric == metric })]
}

func TestEveryOpenModelKeepsTheBurstsOfMMPP(t *testing.T) {
	exact := queue.MMPP{Rate: 0.6, Ratio: 3, Share: 0.25, Length: 20}.ExponentialResponse(1)
	for _, c := range singleQueues {
		got := simulateSet(t, modeltest.Params(t, c.model, c.params, bursty, "load=0.6"), 0, c.metric)
		if modeltest.Agree(t, c.model.Describe().Name, modeltest.EstimateOf(got), exact, 0); got.Status != engine.OK {
			t.Errorf("%s: %s: %s", c.model.Describe().Name, got.Status, got.Note)
		}
	}
}

// Most of this trace's waiting comes from one overload, which takes a third of the trace to work off.
func TestEveryOpenModelMeasuresWholeLapsOfATrace(t *testing.T) {
	const n, load = 5003, 0.9
	gaps, total := make([]float64, n), 0.0
	for i := range gaps {
		if gaps[i] = float64(1 + i*i%7); i < 200 {
			gaps[i] /= 8
		}
		total += gaps[i]
	}
	var wait, exact float64
	for i := range 2 * n {
		if wait = max(0, wait+1-gaps[i%n]*n/total/load); i >= n {
			exact += (wait + 1) / n
		}
	}
	data, err := param.NewData(gaps)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range singleQueues {
		schema, _ := param.NewSchema(c.model)
		set, err := schema.Decode(c.params+"\nservice=1\nload=0.9\narrivals=trace(sha256="+data.Hash+")", func(string) (*param.Data, error) { return data, nil })
		if err != nil {
			t.Fatal(err)
		}
		if got := simulateSet(t, set, 0, c.metric); !(math.Abs(got.Value/exact-1) < 1e-6) {
			t.Errorf("%s: got %v (%s %s), want %v", schema.Name, got.Value, got.Status, got.Note, exact)
		}
		if got := simulateSet(t, set, 4*n+100, c.metric); !strings.Contains(got.Note, "multiple of 5003") {
			t.Errorf("%s: part of a lap gets the note %q", schema.Name, got.Note)
		}
	}
}

func TestWhatAssumesIndependentGapsDropsOutUnderBursts(t *testing.T) {
	holdsForAnyArrivals := []string{"empty-system", "critical-path", "no-queueing", "slowest-queue", "mean-wait"}
	for _, c := range []burstyCase{
		{model: forkjoin.Model, params: "servers=2"}, {model: forkjoin.Model, params: "servers=3\nsplit_merge=true"},
		{model: dag.Model, params: "graph=a>b"}, {model: mirror.Model, params: "policy=distributed"}, {model: mirror.Model, params: "policy=centralized"},
		{model: multicomputer.Model, params: "servers=2\ntasks=2\npolicy=spread"}, {model: multicomputer.Model, params: "servers=2\ntasks=2\npolicy=central-task"},
		{model: partitioned.Model, params: "servers=2\nedit_share=0.5\ntasks=2"},
	} {
		set := modeltest.Params(t, c.model, c.params, bursty, "load=0.4")
		system, _ := set.System()
		for _, method := range []engine.Method{engine.Theory, engine.HeavyTheory, engine.LightTheory} {
			for _, r := range engine.Solve(&engine.Spec{Method: method, Quantiles: []float64{0.99}}, system) {
				bound := method == engine.Theory && r.Kind == model.LowerBound && slices.Contains(holdsForAnyArrivals, r.Method)
				if !bound && !strings.HasSuffix(r.Metric, "light_traffic_response") {
					t.Errorf("%s, %q: %+v", set.Schema.Name, c.params, r)
				}
			}
		}
		for _, control := range system.Plan().Controls {
			if !strings.Contains(control, "service") && !strings.Contains(control, "work") {
				t.Errorf("%s, %q: control %s", set.Schema.Name, c.params, control)
			}
		}
		starter, starts := system.(steady.Starter)
		if starts && starter.SteadyStart() != nil || engine.Simulator(engine.Diffusion, set, system) != nil {
			t.Errorf("%s, %q: there is a steady-state start or a diffusion", set.Schema.Name, c.params)
		}
	}
}
