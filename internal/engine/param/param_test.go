package param_test

import (
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

type everyType struct{ extra []model.Param }

func (m everyType) Describe() model.Description {
	return model.Description{Name: "every", Params: append(m.extra,
		model.Param{Name: "servers", Type: model.Int, Min: 1, Max: 10},
		model.Param{Name: "need", Type: model.Int, DefaultFrom: "servers"},
		model.Param{Name: "cancel", Type: model.Bool, Default: "false"},
		model.Param{Name: "policy", Type: model.Text, Default: "a", Choices: []string{"a", "b"}},
		model.Param{Name: "service", Type: model.Law, Default: "exponential(mean=1)"},
		model.Param{Name: "tasks", Type: model.Count, Default: "1", Max: 100},
		model.Param{Name: "speeds", Type: model.List, Default: "1", Min: 0.5},
		model.Param{Name: "stages", Type: model.Lists, Default: "[[1]]"},
		model.Param{Name: "depth", Type: model.Float, Default: "0", TheoryOnly: true},
	)}
}
func (everyType) New(model.Params) (model.System, error) { return nil, nil }
func (everyType) Demand(p model.Params) (float64, error) { return p.Law("service").Mean(), nil }

var schema, _ = param.NewSchema(everyType{})

func decode(t *testing.T, s *param.Schema, lines ...string) param.Set {
	t.Helper()
	set, err := s.Decode(strings.Join(lines, "\n"), nil)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestSpellingsOfOnePointShareAKey(t *testing.T) {
	const want = "arrival_rate=0.3\nload=0.9\nservers=2\nservice=exponential(mean=3)\n"
	for _, lines := range [][]string{
		{"servers=2", "load=0.9", "service=exponential(mean=3)"},
		{"service=exponential(mean=3)", "arrival_rate=0.3", "servers=2.0"},
		{"servers=2", "need=2", "cancel=false", "speeds=[1]", "depth=-0", "load=9e-1", "service=exponential(mean=3)"},
	} {
		if got := decode(t, schema, lines...).Key(); got != want {
			t.Errorf("%q has key %q, want %q", lines, got, want)
		}
	}
}

func TestTheoryOnlyParametersShareASimulation(t *testing.T) {
	a, b := decode(t, schema, "servers=2", "load=0.5"), decode(t, schema, "servers=2", "load=0.5", "depth=3")
	if a.Key() == b.Key() || a.SimulationKey() != b.SimulationKey() {
		t.Errorf("keys %q and %q", a.SimulationKey(), b.SimulationKey())
	}
}

// Users join runs on point ids, so they may never change: not even when a model gains a parameter.
func TestPointIDsAreFrozen(t *testing.T) {
	grown, _ := param.NewSchema(everyType{extra: []model.Param{{Name: "added", Type: model.Int, Default: "7"}}})
	for _, got := range []param.ID{
		param.PointID(decode(t, schema, "servers=2", "load=0.5"), 1, []string{"x", "y"}, []param.Value{param.Int(1), param.Text("b")}),
		param.PointID(decode(t, grown, "servers=2", "load=0.5"), 1, []string{"y", "z", "x"}, []param.Value{param.Text("b"), {}, param.Float(1)}),
	} {
		if got.String() != "a0aae530ea57f84c0ec1" {
			t.Errorf("got %s", got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for lines, want := range map[string]string{
		"load=0.5":                            "needs a value",
		"servers=11":                          "above the limit, 10",
		"servers=1.5":                         "not a whole number",
		"servers=2\nservers=2":                "given twice",
		"servers=2\ndepth=NaN":                "not a finite number",
		"servers=2\npolicy=c":                 "not one of a, b",
		"servers=2\ntasks=poisson(mean=1000)": "the mean 1000 is above",
		"servers=2\nspeeds=[1, 0.1]":          "below the least value, 0.5",
		"servers=2\nstages=[[1], []]":         "empty",
		"servers=2\nload=0":                   "below the least",
		"servers=2\nservice=empirical(a)":     "needs its data",
	} {
		if _, err := schema.Decode(lines, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", lines, err, want)
		}
	}
	for _, p := range []model.Param{{Name: "value"}, {Name: "servers"}, {Name: "Bad Name"}, {Name: "x", DefaultFrom: "need"}, {Name: "x", Default: "one"}} {
		if _, err := param.NewSchema(everyType{extra: []model.Param{p}}); err == nil {
			t.Errorf("parameter %+v was accepted", p)
		}
	}
}

func TestEmpiricalLawsAreKnownByTheirSamples(t *testing.T) {
	data, _ := param.NewData([]float64{1, 2, 6})
	other, _ := param.NewData([]float64{1, 2, 7})
	shifted := func(origin string, data *param.Data) param.Value {
		v, _ := param.Empirical(origin, data).Adjusted(1, 0.5)
		return v
	}
	v := shifted("file=a.csv, column=ms", data)
	if v.Key() != shifted("file=b.csv, column=s", data).Key() || v.Key() == shifted("file=a.csv, column=ms", other).Key() {
		t.Errorf("key %s does not follow the samples", v.Key())
	}
	for bytes, ok := range map[*param.Data]bool{data: true, other: false} {
		set, err := schema.Decode("servers=1\nservice="+v.Key(), func(hash string) (*param.Data, error) { return param.DecodeData(hash, bytes.Bytes) })
		if (err == nil) != ok || ok && math.Abs(set.Law("service").Mean()-3.5) > 1e-15 {
			t.Errorf("right samples %v: %v", ok, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add("servers=3\nneed=2\ncancel=true\npolicy=b\nload=0.1\nservice=gamma(mean=3, scv=2)\ntasks=poisson(mean=2)\nspeeds=[1,2]\nstages=[[1],[2,3]]")
	f.Add("servers=1\narrival_rate=1e-7\ndepth=1e300")
	f.Fuzz(func(t *testing.T, key string) {
		set, err := schema.Decode(key, nil)
		if err != nil {
			return
		}
		again, err := schema.Decode(set.Key(), nil)
		if err != nil || again.Key() != set.Key() {
			t.Errorf("key %q does not read back: %v", set.Key(), err)
		}
	})
}
