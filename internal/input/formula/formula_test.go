package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/model"
)

type testEnv []Value

func (e testEnv) Lookup(slot int) (Value, error) { return e[slot], nil }

var point = testEnv{{Number: 3}, {Number: 0.1}, {Number: 1}, {Text: "jsq-task"}}

func scope(name string) (Variable, error) {
	slot := slices.Index([]string{"servers", "load", "cancel", "policy"}, name)
	if slot < 0 {
		return Variable{}, fmt.Errorf("%q is not defined", name)
	}
	return Variable{Slot: slot, Type: []model.Type{model.Int, model.Float, model.Bool, model.Text}[slot]}, nil
}

func evaluate(text string) (*Formula, Value, error) {
	f, err := Compile(text, scope)
	if err != nil {
		return nil, Value{}, err
	}
	v, err := f.Eval(point)
	return f, v, err
}

func TestValuesAndTypes(t *testing.T) {
	for typ, cases := range map[model.Type]map[string]float64{
		model.Int: {
			"Servers - 1": 2, "-servers % 2": 1, "1_000 + 010": 1010, "max(1, servers, 2)": 3, "ceil(servers / 2)": 2,
			"floor(0.3 / load)": 3, "round(2.5)": 3, "cancel ? 1 : 2": 1, "floor(log2(8))": 3, "floor(log10(1000))": 3,
		},
		model.Float: {
			"servers × load": 0.3, "0.1 + 0.2": 0.3, "1 - 0.9999": 0.0001, "1 / servers": 1.0 / 3, "1 / 3 * 3": 1, "0.3 % load": 0,
			"load^20": 1e-20, "2**-2": 0.25, "-2^2": -4, "2^3^2": 512, "sqrt(16)": 4, "cancel ? 1 : 0.5": 1,
		},
		model.Bool: {
			"servers * load == 0.3": 1, "1 < servers < 3": 0, "servers in [2, 3]": 1, "servers not in [2, 3]": 0,
			`policy == "JSQ-task"`: 1, "not cancel or load ≥ 1": 0, "1 / (servers - 3) > 0 and servers != 3": 0,
		},
	} {
		for text, want := range cases {
			if f, v, err := evaluate(text); err != nil || f.Type != typ || v.Number != want {
				t.Errorf("%s is %v (%+v, %v), want %v of type %v", text, v.Number, f, err, want, typ)
			}
		}
	}
}

func TestAgainstPackageMath(t *testing.T) {
	for text, want := range map[string]float64{"exp(load)": math.Exp(0.1), "log(servers)": math.Log(3), "pow(servers, load)": math.Pow(3, 0.1)} {
		if _, v, err := evaluate(text); err != nil || math.Abs(v.Number/want-1) > 1e-14 {
			t.Errorf("%s is %v (%v), want %v", text, v.Number, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"servers +":          "ends too soon",
		"servers 2":          `unexpected "2" at character 9`,
		"servers = 2":        "compare with ==",
		"servers // 2":       "floor(a / b)",
		"load < 0,5":         "decimals with a point",
		"width":              "not defined",
		"sqr(2)":             `did you mean "sqrt"?`,
		"sqrt(1, 2)":         "takes one argument",
		"policy + 1":         "policy (text) stands where a number is needed",
		"servers and cancel": "where a condition is needed",
		"policy == 1":        "compared with policy (text)",
		`cancel ? 1 : "a"`:   "one branch is a number",
		"policy.name":        "only numbers, names",
		"1 / (servers - 3)":  "not a finite number",
		"log(0)":             "not a finite number",
		"(-8)^0.5":           "not a finite number",
		"10^400":             "not a finite number",
		"exp(1000)":          "not a finite number",
	} {
		if _, v, err := evaluate(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s is %v (%v), want %q", text, v, err, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for _, seed := range []string{"servers * load < 12 && !cancel", `policy in ["a", 'b'] ? 2^load : -1e3 % 7`, "min(abs(-1), log2(servers)) / exp(1)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		compiled, v, err := evaluate(text)
		if err == nil && (!isFinite(v.Number) || compiled.Type != model.Float && v.Number != math.Trunc(v.Number)) {
			t.Fatalf("%v of type %v", v.Number, compiled.Type)
		}
	})
}
