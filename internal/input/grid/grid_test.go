package grid_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
	"github.com/forksweep/forksweep/model"
)

func TestExpressions(t *testing.T) {
	inputtest.Command("load=a*0.1", "a=b+1", "b=2").Check(t, "load", "0.3")
	inputtest.Command("servers=4", "load=1/need").Check(t, "load", "0.25")
	inputtest.Command("service=erlang(k=2, mean=4)", "load=1/service").Check(t, "load arrival_rate", "0.25 0.0625")
	inputtest.Command("servers=3", "speeds=[1, r, r^2]", "r=2,3").Check(t, "speeds", "[1, 2, 4] | [1, 3, 9]")
	inputtest.Command("service=gamma(scv=2)", "arrivals=service").Check(t, "arrivals", "gamma(mean=1, scv=2)")
	inputtest.Command("law=exponential,Erlang(k=2)", "service=law").Check(t, "service", "exponential(mean=1) | erlang(k=2, mean=1)")
	inputtest.Command("servers=2,3", "cancel=servers>2").Check(t, "cancel", "false | true")
	inputtest.Command("model=multicomputer", "servers=2,8", "tasks=servers", `policy=servers > 2 ? "jsq-task" : "spread"`).Check(t, "tasks policy", "2 spread | 8 jsq-task")
	inputtest.File("model: closed\nparams:\n  population: 2\n  stages: [[1], [r, r]]\n  r: 1/4").Check(t, "stages", "[[1], [0.25, 0.25]]")
	e := inputtest.Command("n=1,2", "half=n/2", "twice=2*n", "servers=twice", "load=half").Check(t, "servers load", "2 0.5 | 4 1")
	if want := []experiments.FreeName{{Name: "half", Type: model.Float}, {Name: "n", Type: model.Int}, {Name: "twice", Type: model.Int}}; !slices.Equal(e.FreeNames(), want) {
		t.Errorf("free names %v, want %v", e.FreeNames(), want)
	}

	inputtest.Command("load=a", "a=b*2", "b=a/2").Refused(t, "a → b → a")
	inputtest.Command("servers=need+1").Refused(t, "servers → need → servers")
	inputtest.Command("service=exponential(rate=arrival_rate)").Refused(t, "service → arrival_rate → service", "follows from all the other")
	inputtest.Command("load=1/(servers-2)", "servers=3,2").Refused(t, "load=1/(servers-2)", "1 / 0 is not a finite number", "(at servers=2)")
	inputtest.Command("servers=3", "need=servers/2").Refused(t, "1.5 is not a whole number")
}

func TestFilter(t *testing.T) {
	inputtest.Command("servers=1,2", "need=1,2", "where=need <= servers").Check(t, "servers need", "1 1 | 2 1 | 2 2")
	inputtest.Command("servers=1,2", "need=servers-1", "where=need > 0").Check(t, "servers", "2")
	inputtest.Command("servers=0:2", "where=servers > 1").Check(t, "servers", "2")
	inputtest.Command("service=2", "load=0.2,0.6", "where=arrival_rate > 0.2").Check(t, "load", "0.6")
	inputtest.Command("servers=0,2", "where=arrival_rate < 1 and servers > 0").Check(t, "servers", "2")
	inputtest.Command("load=0.1:0.4:0.1", "servers=3", "where=servers * load == 0.3").Check(t, "load", "0.1")
	inputtest.Command("service=exponential,1", `where=service != "Exponential(rate=1)"`).Check(t, "service", "deterministic(mean=1)")

	inputtest.Command("where=load > 1").Refused(t, "no point passes the filter")
	inputtest.Command("where=load").Refused(t, "must be a condition")
	inputtest.Command("where=servers = 2").Refused(t, "compare with ==")
	inputtest.Command("servers=0:2", "where=servers < 2").Refused(t, "below the least value", "(at servers=0)")
	inputtest.Command("model=multicomputer", "tasks=2", `where=policy != "jsq-tsak"`).Refused(t, `did you mean "jsq-task"`)
	inputtest.Command("model=multicomputer", "tasks=2", `where=policy != jsq-task`).Refused(t, "text needs quotes")
	for _, negation := range []string{"!cancel", "! cancel", "!cancel && load < 1"} {
		inputtest.File(inputtest.Forkjoin+"params: {servers: 2, load: 0.5}\ngrid: {cancel: [true, false]}\nwhere: "+negation).Refused(t, "sweep.yaml:4", "quotes")
	}
}

func TestListedPoints(t *testing.T) {
	inputtest.File(inputtest.Forkjoin+"grid: {seed: [1, 2]}\npoints:\n- {servers: 2, load: 0.5}\n- {servers: 4, arrival_rate: 0.25, need: 1}\n- {servers: 2, need: 2, arrival_rate: 0.5}").
		Check(t, "servers need load seed", "2 2 0.5 1 | 2 2 0.5 2 | 4 1 0.25 1 | 4 1 0.25 2")
	inputtest.File(inputtest.Forkjoin+"points:\n- &base {servers: 2, load: 0.5}\n- {<<: *base, load: 0.7}").Check(t, "servers load", "2 0.5 | 2 0.7")
	inputtest.File(inputtest.Forkjoin+"points:\n- {servers: 2, load: 0.5}\n- {load: 0.7}").Refused(t, "sweep.yaml:4:3", "needs a value for servers")
	inputtest.File(inputtest.Forkjoin+"points:\n- {servers: 2, load: x, x: 0.5}\n- {servers: 2, load: 0.7}").Refused(t, "sweep.yaml:4:3", "x has no value")
}

func TestWithoutLoad(t *testing.T) {
	in := inputtest.Command("load=1-gap", "gap=0.1,0.2", "service=gamma(scv=v)", "v=2,3", "where=idle > 0", "idle=1-load")
	e, points := in.Accepted(t)
	_, bare := inputtest.File(inputtest.Forkjoin + "compute: heavy-traffic\nparams: {servers: 2, service: gamma(scv=v)}\ngrid: {v: [2, 3]}").Accepted(t)
	for i, p := range points {
		free := e.WithoutLoad(p)
		if free.ID != bare[i%2].ID || free.Params.HasLoad() || !inputtest.ValueOf(e, free, "gap").Absent() || inputtest.ValueOf(e, free, "v").Absent() {
			t.Errorf("point %d without its load is %+v", i, free)
		}
		if !p.Params.HasLoad() || inputtest.ValueOf(e, p, "gap").Absent() {
			t.Errorf("point %d was changed", i)
		}
	}
	inputtest.File(inputtest.Forkjoin+"params: {servers: 2}").Refused(t, "needs load or arrival_rate")
}

func TestIDsIgnoreSpellingAndOrder(t *testing.T) {
	_, a := inputtest.Command("servers=2,4", "load=0.3").Accepted(t)
	_, b := inputtest.File(inputtest.Forkjoin + "grid: {servers: [8, 4.0, 2]}\nparams: {arrival_rate: 3 * 0.1, need: servers, service: exponential(rate=1)}").Accepted(t)
	if a[0].ID != b[2].ID || a[1].ID != b[1].ID || a[0].ID == a[1].ID {
		t.Errorf("ids %s %s and %s %s", a[0].ID, a[1].ID, b[2].ID, b[1].ID)
	}
}

func TestLoadAsPercentage(t *testing.T) {
	inputtest.Command("load=80").Refused(t, "write 0.8 or 80%")
	inputtest.Command("load=10:90:10", "servers=128").Refused(t, "write 0.1 or 10%")
	inputtest.Command("load=80", "servers=4", "need=1", "cancel=true").Refused(t, "write 0.8 or 80%")
	inputtest.Command("load=80%,1.2,8000%").Check(t, "load", "0.8 | 1.2 | 80")
	inputtest.Command("load=12,16", "servers=16", "need=1,8", "cancel=true").Check(t, "load need", "12 1 | 12 8 | 16 1 | 16 8")
}

func BenchmarkMillionPoints(b *testing.B) {
	for name, overrides := range map[string]string{
		"grid":        "servers=1:1000 load=0.001:1:0.001",
		"one-axis":    "load=0.000001:1:0.000001",
		"expressions": "servers=2:101,n n=2 need=servers-1 load=0.01:1:0.01 v=1:100 service=gamma(scv=v/10) where=servers*load<1000",
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				e, err := experiments.Load("", inputtest.Command(strings.Fields(overrides)...).Overrides, inputtest.Models)
				if err != nil {
					b.Fatal(err)
				}
				count := 0
				for _, err := range e.Points() {
					if count++; err != nil {
						b.Fatal(err)
					}
				}
				if count != 1e6 {
					b.Fatalf("%d points", count)
				}
			}
		})
	}
}
