package experiments_test

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
	"github.com/forksweep/forksweep/model"
)

func TestFullExample(t *testing.T) {
	e, points := inputtest.File(inputtest.FullExample).Accepted(t)
	inputtest.CheckWarning(t, e, "")
	if want := (3*9 + 7) * 5; len(points) != want {
		t.Errorf("%d points, want %d", len(points), want)
	}
	for _, p := range points {
		service := fmt.Sprintf("gamma(mean=1, scv=%s)", p.Free[0].Text)
		if p.Params.Int("need") != p.Params.Int("servers")-1 || p.Params.Law("service").String() != service || p.Seed != 10 || p.System == nil || p.Free[0].Type != model.Float {
			t.Fatalf("wrong point %+v", p)
		}
	}
	got := []any{e.Name, e.Precision, e.Confidence, e.Quantiles, e.MaxJobs, e.Warmup, e.ControlVariates, e.FreeNames(), e.Plots}
	want := []any{"width-and-variability", 0.005, 0.95, []float64{0.5, 0.99}, int64(1e6), int64(-1), true,
		[]experiments.FreeName{{Name: "variability", Type: model.Float}},
		[]experiments.Plot{{X: "load", Y: []string{"response_mean"}, Color: "servers", Facet: "variability", LogY: true}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNameStaysText(t *testing.T) {
	for _, name := range []string{"my run", "../a.b/c", "=cmd|' /C calc'!A0", "<b>x</b>", "010", "null", "a: b #c", "Bob’s – Zoë", "{x}", "f(", "[1,2]"} {
		if e, _ := inputtest.Command("name=" + name).Accepted(t); e.Name != name {
			t.Errorf("the name %q became %q", name, e.Name)
		}
	}
	if e, _ := inputtest.File(`{"name": "\ud83d\ude80 \\ud83d\/", "model": "closed", "params": {"population": 1}}`).Accepted(t); e.Name != `🚀 \ud83d/` {
		t.Errorf("the name from JSON's escapes is %q", e.Name)
	}
	if e, _ := inputtest.Command().Accepted(t); e.Name != "forkjoin" {
		t.Errorf("with no file the name is %q", e.Name)
	}
	if e, _ := inputtest.File(inputtest.Forkjoin, "servers=2", "load=0.5").Accepted(t); e.Name != "sweep" {
		t.Errorf("the name from sweep.yaml is %q", e.Name)
	}
}

func TestPlots(t *testing.T) {
	e, _ := inputtest.Command("service=exponential,1", "gap=1-load", "quantiles=0.999",
		"plots={x: gap, y: [response_p99.9, heavy_traffic_limit], methods: Simulation, relative_to: {service: exponential, servers: 2.0}}").Accepted(t)
	inputtest.CheckWarning(t, e, "")
	if got, want := fmt.Sprint(e.Plots), "[{gap [response_p99.9 heavy_traffic_limit]   false false [simulation] map[servers:2 service:exponential(mean=1)]    false []}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	e, _ = inputtest.Command("plots={x: load, y: response_p99, relative_to: {servers: 3}}").Accepted(t)
	inputtest.CheckWarning(t, e, "add 0.99 to quantiles")
	inputtest.CheckWarning(t, e, "no point has servers=3")
}
