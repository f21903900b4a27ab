package experiments_test

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
)

const forkjoin = "model: forkjoin\n"

const fullExample = `name: width-and-variability
model: forkjoin
params:
  service: gamma(mean=1, scv=variability)
  need: servers - 1
  cancel: true
grid:
  servers: [2, 4, 8, 16]
  load: {from: 0.1, to: 0.9, step: 0.1}
  variability: {from: 0.25, to: 4, count: 5, scale: log}
where: servers * load < 12
compute: [simulation, theory]
precision: 0.5%
quantiles: [0.5, 0.99]
max_jobs: 1000000
seed: 10
plots:
  - {x: load, y: response_mean, color: servers, facet: variability, log_y: true}
`

func TestFullExample(t *testing.T) {
	e, points := file(fullExample).accepted(t)
	checkWarning(t, e, "")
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

func axis(values string) input {
	return file(forkjoin + "params: {servers: 2, load: 0.5}\nwhere: x == x\ngrid:\n  x: " + values)
}

func TestAxes(t *testing.T) {
	for values, want := range map[string]string{
		"{from: 0.1, to: 0.5, step: 0.1}":             "0.1 | 0.2 | 0.3 | 0.4 | 0.5",
		"{from: 1, to: 1.1, step: 0.1}":               "1 | 1.1",
		"{from: 0.3, to: -0.1, step: -0.1}":           "0.3 | 0.2 | 0.1 | 0 | -0.1",
		"{from: 0, to: 0.3, count: 4}":                "0 | 0.1 | 0.2 | 0.3",
		"{from: 0, to: 1, step: 1/3}":                 "0 | 0.3333333333333333 | 0.6666666666666666 | 1",
		"{from: 1e-30, to: 3e-30, step: 1e-30}":       "1e-30 | 2e-30 | 3e-30",
		"{from: 2, to: 4}":                            "2 | 3 | 4",
		"{from: 2, to: 2, count: 1}":                  "2",
		"{from: 0.25, to: 4, count: 5, scale: log}":   "0.25 | 0.5 | 1 | 2 | 4",
		"{from: 10, to: 0.001, count: 5, scale: log}": "10 | 1 | 0.1 | 0.01 | 0.001",
		"{from: 1, to: 2, count: 3, scale: log}":      "1 | 1.4142135623730951 | 2",
		"{from: 2, to: 2^4, step: 2, scale: log}":     "2 | 4 | 8 | 16",
		"{from:1, to:3}":                              "1 | 2 | 3",
		"{from: 0,1, to: 0,3, step: 0,1}":             "0.1 | 0.2 | 0.3",
		"0.1:0.3:0.1":                                 "0.1 | 0.2 | 0.3",
		"[0.1:0.3:0.1, 0.3, {from: 1, to: 2}]":        "0.1 | 0.2 | 0.3 | 1 | 2",
		"[3.5e-6, 3.4999e-6]":                         "3.5e-06 | 3.4999e-06",
		"[0.5, 0.50, 1/2, 50%, 5e-1, 3 * 0.1, 0.3]":   "0.5 | 0.3",
		"[010, 1_000, 1e6]":                           "10 | 1000 | 1000000",
		"[1,2,4]":                                     "1 | 2 | 4",
		"1, 2":                                        "1 | 2",
		"7":                                           "7",
		"[servers, 2, servers + 1]":                   "2 | 3",
		"[yes, False]":                                "true | false",
		"[Fast, jsq-task, erlang(k=2, mean=1)]":       "Fast | jsq-task | erlang(k=2, mean=1)",
	} {
		checkWarning(t, axis(values).check(t, "x", want), "")
	}
	checkWarning(t, axis("{from: 0.1, to: 1, step: 0.4}").check(t, "x", "0.1 | 0.5 | 0.9"), "miss the end, 1, so the range stops at 0.9")
	checkWarning(t, axis("{from: 1, to: 10, step: 3, scale: log}").check(t, "x", "1 | 3 | 9"), "stops at 9")
	for values, want := range map[string]string{
		"{from: 0.9, to: 0.1, step: 0.1}":        "never leads from 0.9 to 0.1",
		"{from: 1, to: 2, step: 0}":              "never leads",
		"{from: 1, to: 8, step: 1, scale: log}":  "the step is a factor",
		"{from: 0, to: 8, count: 3, scale: log}": "above 0",
		"{from: 0.1, to: 0.9}":                   "needs a step or a count",
		"{from: 1, to: 2, step: 1, count: 2}":    "not both",
		"{from: 1, to: 2, stpe: 1}":              `5:23: a range has no key "stpe"; did you mean "step"?`,
		"{from: 1, to: servers}":                 "filter with where",
		"0.1:0.1:0.9":                            "the order is from:to:step",
		"0:0.1:1":                                "the order is from:to:step",
		"2:1:8":                                  "the order is from:to:step",
		"[]":                                     "has no values",
		"[1,000, 2,000]":                         `"1,000" is ambiguous`,
		"[0,5, 0,7]":                             `"0,7" is ambiguous`,
		"0,5":                                    `"0,5" is ambiguous`,
		"[100 200]":                              "ambiguous",
		"[1, fast]":                              "a free name has one type",
	} {
		axis(values).refused(t, want)
	}
}

// The truth is made of integers and text, with no arithmetic on floats.
func TestRangesAreExactInDecimal(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		from, step := rapid.Int64Range(-1e9, 1e9).Draw(r, "from"), rapid.Int64Range(1, 1e6).Draw(r, "step")
		steps, exponent := rapid.Int64Range(1, 20).Draw(r, "steps"), rapid.IntRange(-25, 3).Draw(r, "exponent")
		spell := func(n int64) string { return fmt.Sprintf("%de%d", n, exponent) }
		_, points, err := axis(spell(from) + ":" + spell(from+steps*step) + ":" + spell(step)).expand(t)
		if err != nil || int64(len(points)) != steps+1 {
			r.Fatalf("%d points, error %v", len(points), err)
		}
		for i, p := range points {
			if want, _ := strconv.ParseFloat(spell(from+int64(i)*step), 64); p.Free[0].Number != want {
				r.Fatalf("value %d is %v, want %v", i, p.Free[0].Number, want)
			}
		}
	})
}

func TestExpressions(t *testing.T) {
	command("load=a*0.1", "a=b+1", "b=2").check(t, "load", "0.3")
	command("servers=4", "load=1/need").check(t, "load", "0.25")
	command("service=erlang(k=2, mean=4)", "load=1/service").check(t, "load arrival_rate", "0.25 0.0625")
	command("servers=3", "speeds=[1, r, r^2]", "r=2,3").check(t, "speeds", "[1, 2, 4] | [1, 3, 9]")
	command("service=gamma(scv=2)", "arrivals=service").check(t, "arrivals", "gamma(mean=1, scv=2)")
	command("law=exponential,Erlang(k=2)", "service=law").check(t, "service", "exponential(mean=1) | erlang(k=2, mean=1)")
	command("servers=2,3", "cancel=servers>2").check(t, "cancel", "false | true")
	command("model=multicomputer", "servers=2,8", "tasks=servers", `policy=servers > 2 ? "jsq-task" : "spread"`).check(t, "tasks policy", "2 spread | 8 jsq-task")
	file("model: closed\nparams:\n  population: 2\n  stages: [[1], [r, r]]\n  r: 1/4").check(t, "stages", "[[1], [0.25, 0.25]]")
	e := command("n=1,2", "half=n/2", "twice=2*n", "servers=twice", "load=half").check(t, "servers load", "2 0.5 | 4 1")
	if want := []experiments.FreeName{{"half", model.Float}, {"n", model.Int}, {"twice", model.Int}}; !slices.Equal(e.FreeNames(), want) {
		t.Errorf("free names %v, want %v", e.FreeNames(), want)
	}

	command("load=a", "a=b*2", "b=a/2").refused(t, "a → b → a")
	command("servers=need+1").refused(t, "servers → need → servers")
	command("service=exponential(rate=arrival_rate)").refused(t, "service → arrival_rate → service", "follows from all the other")
	command("load=1/(servers-2)", "servers=3,2").refused(t, "load=1/(servers-2)", "1 / 0 is not a finite number", "(at servers=2)")
	command("servers=3", "need=servers/2").refused(t, "1.5 is not a whole number")
}

func TestFilter(t *testing.T) {
	command("servers=1,2", "need=1,2", "where=need <= servers").check(t, "servers need", "1 1 | 2 1 | 2 2")
	command("servers=1,2", "need=servers-1", "where=need > 0").check(t, "servers", "2")
	command("servers=0:2", "where=servers > 1").check(t, "servers", "2")
	command("service=2", "load=0.2,0.6", "where=arrival_rate > 0.2").check(t, "load", "0.6")
	command("servers=0,2", "where=arrival_rate < 1 and servers > 0").check(t, "servers", "2")
	command("load=0.1:0.4:0.1", "servers=3", "where=servers * load == 0.3").check(t, "load", "0.1")
	command("service=exponential,1", `where=service != "Exponential(rate=1)"`).check(t, "service", "deterministic(mean=1)")

	command("where=load > 1").refused(t, "no point passes the filter")
	command("where=load").refused(t, "must be a condition")
	command("where=servers = 2").refused(t, "compare with ==")
	command("servers=0:2", "where=servers < 2").refused(t, "below the least value", "(at servers=0)")
	command("model=multicomputer", "tasks=2", `where=policy != "jsq-tsak"`).refused(t, `did you mean "jsq-task"`)
	command("model=multicomputer", "tasks=2", `where=policy != jsq-task`).refused(t, "text needs quotes")
	for _, negation := range []string{"!cancel", "! cancel", "!cancel && load < 1"} {
		file(forkjoin+"params: {servers: 2, load: 0.5}\ngrid: {cancel: [true, false]}\nwhere: "+negation).refused(t, "sweep.yaml:4", "quotes")
	}
}

func TestLawsInFlowStyle(t *testing.T) {
	const both = "erlang(k=2, mean=1) | exponential(mean=2)"
	for _, text := range []string{
		"grid: {service: [erlang(k=2, mean=1), exponential(mean=2)]}",
		"grid:\n  service: [erlang(k=2,\n    mean=1), exponential(rate=0,5)]",
		"grid:\n  service: [“Erlang (K = 2; Mean = 1)”, 'exponential(mean=max(1, 2))']",
		"grid:\n  service:\n  - erlang(k=2, mean=1)\n  - exponential(mean=2)",
		"points: [{service: erlang(k=min(2, 3), mean=1), seed: 1}, {service: exponential(mean=2)}]",
	} {
		file(forkjoin+"params: {servers: 2, load: 0.5}\n"+text).check(t, "service", both)
	}
	command("service=erlang(k=2,mean=1),exponential(mean=2)").check(t, "service", both)
	command("service=erlang(2, 1)").refused(t, "must be name=value")
	command("service=gamma(mean=1, mean=2)").refused(t, "given twice")
	command("service=gamma(scv=1,000)").refused(t, "ambiguous")
	command("service=exponental").refused(t, `unknown law "exponental"`, "exponential")
	file(forkjoin+"params: {servers: 2, load: 0.5}\ngrid:\n  service: [erlang(k=2, exponential]").refused(t, "4:13", "do not close")
}

func TestListedPoints(t *testing.T) {
	file(forkjoin+"grid: {seed: [1, 2]}\npoints:\n- {servers: 2, load: 0.5}\n- {servers: 4, arrival_rate: 0.25, need: 1}\n- {servers: 2, need: 2, arrival_rate: 0.5}").
		check(t, "servers need load seed", "2 2 0.5 1 | 2 2 0.5 2 | 4 1 0.25 1 | 4 1 0.25 2")
	file(forkjoin+"points:\n- &base {servers: 2, load: 0.5}\n- {<<: *base, load: 0.7}").check(t, "servers load", "2 0.5 | 2 0.7")
	file(forkjoin+"points:\n- {servers: 2, load: 0.5}\n- {load: 0.7}").refused(t, "sweep.yaml:4:3", "needs a value for servers")
	file(forkjoin+"points:\n- {servers: 2, load: x, x: 0.5}\n- {servers: 2, load: 0.7}").refused(t, "sweep.yaml:4:3", "x has no value")
}

func TestOverrides(t *testing.T) {
	const base = forkjoin + "params: {service: 2}\ngrid:\n  load: [0.2, 0.4]\n  servers: [2, 3]\nreplications: 10\njobs: 1e3\n"
	file(base, "load=0.6,0.8").check(t, "load servers", "0.6 2 | 0.6 3 | 0.8 2 | 0.8 3")
	file(base, "arrival_rate=0.1", "Servers=[4,8]").check(t, "load servers", "0.2 4 | 0.2 8")
	file(base, "load=0.5", "servers=2", "speeds=[1,2]").check(t, "speeds", "[1, 2]")
	file(base, "load=0.5", "servers=2", "speeds=[1,2],[1,3]").check(t, "speeds", "[1, 2] | [1, 3]")
	file(base, "load=0.5", "servers={from: 2, to: 8, step: 2, scale: log}").check(t, "servers", "2 | 4 | 8")
	file(base+"seed: 7", "load=0.5", "servers=2", "seed=1:3").check(t, "seed", "1 | 2 | 3")
	file(forkjoin+"points: [{servers: 2, load: 0.1}, {servers: 3, arrival_rate: 0.2}]", "load=0.5").check(t, "servers load", "2 0.5 | 3 0.5")
	file(base+"where: servers > 2", "where=", "load=0.5").check(t, "servers", "2 | 3")
	checkWarning(t, command("load=0.1", "load=0.2").check(t, "load", "0.2"), `replaces argument "load=0.1"`)

	e, _ := file(base, "precision=2%", "compute=theory,extrapolation", "quantiles=0.99,p50,0.5", "max_jobs=1,000,000").accepted(t)
	got := fmt.Sprint(e.Precision, e.Replications, e.Jobs, e.Compute, e.Quantiles, e.MaxJobs)
	if want := "0.02 0 0 [theory heavy-traffic extrapolation] [0.5 0.99] 1000000"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if e, _ = file(fullExample, "replications=8", "jobs=100").accepted(t); e.Replications != 8 || e.Jobs != 100 {
		t.Errorf("%d replications of %d jobs", e.Replications, e.Jobs)
	}

	e = file(fullExample, "service=exponential", "servers=2", "load=0.5").check(t, "service", "exponential(mean=1)")
	checkWarning(t, e, "variability is left out")
	if e.Plots[0].Facet != "" {
		t.Errorf("the plot still has the facet %s", e.Plots[0].Facet)
	}

	command("load=0.5", "arrival_rate=0.5").refused(t, "not both")
	command("cancel=").refused(t, "cancel has no value")
	command("0.8").refused(t, `argument "0.8": expected KEY=VALUE`)
	command("sevrers=2").refused(t, `argument "sevrers=2"`, `did you mean "servers"?`)
	command("precison=1%").refused(t, `did you mean "precision"?`)
	command("servers=1,000").refused(t, "ambiguous")
	command("servers=2,,4").refused(t, "a value is missing")
	command("load=0,5").refused(t, "write decimals with a point")
	file(fullExample, "variabilty=2").refused(t, `did you mean "variability"?`)
}

func TestWithoutLoad(t *testing.T) {
	in := command("load=1-gap", "gap=0.1,0.2", "service=gamma(scv=v)", "v=2,3", "where=idle > 0", "idle=1-load")
	e, points := in.accepted(t)
	_, bare := file(forkjoin + "compute: heavy-traffic\nparams: {servers: 2, service: gamma(scv=v)}\ngrid: {v: [2, 3]}").accepted(t)
	for i, p := range points {
		free := e.WithoutLoad(p)
		if free.ID != bare[i%2].ID || free.Params.HasLoad() || !valueOf(e, free, "gap").Absent() || valueOf(e, free, "v").Absent() {
			t.Errorf("point %d without its load is %+v", i, free)
		}
		if !p.Params.HasLoad() || valueOf(e, p, "gap").Absent() {
			t.Errorf("point %d was changed", i)
		}
	}
	file(forkjoin+"params: {servers: 2}").refused(t, "needs load or arrival_rate")
}

func TestIDsIgnoreSpellingAndOrder(t *testing.T) {
	_, a := command("servers=2,4", "load=0.3").accepted(t)
	_, b := file(forkjoin + "grid: {servers: [8, 4.0, 2]}\nparams: {arrival_rate: 3 * 0.1, need: servers, service: exponential(rate=1)}").accepted(t)
	if a[0].ID != b[2].ID || a[1].ID != b[1].ID || a[0].ID == a[1].ID {
		t.Errorf("ids %s %s and %s %s", a[0].ID, a[1].ID, b[2].ID, b[1].ID)
	}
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
				e, err := experiments.Load("", command(strings.Fields(overrides)...).overrides, models)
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
