package experiments_test

import (
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func TestErrorsNamePlaceAndCause(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"precision:", "precison:", `sweep.yaml:13:1: the file has no key "precison"; did you mean "precision"?`},
		{"model:", "modle:", `2:1: the file has no key "modle"; did you mean "model"?`},
		{"forkjoin", "fork-jion", `2:8: there is no model "fork-jion"; did you mean "forkjoin"?`},
		{"  cancel:", "  cancle:", `6:3: "cancle" is not a parameter of model forkjoin, and no expression uses it; did you mean "cancel"?`},
		{"scv=variability", "scv=variabilty", `4:12: service: scv of gamma: "variabilty" is not defined; did you mean "variability"?`},
		{"  cancel:", "cancel:", "6:1: cancel is a parameter: indent it under params"},
		{"  cancel: true", "  warmup: 10", "6:3: warmup is a key of the file"},
		{"  cancel: true", "  cancel: value > 0\n  value: 1", "7:3: value is a column of the summary"},
		{"  cancel: true", "  Need: 1", `6:3: "need" is given twice: first at line 5`},
		{"  cancel: true", "  load: 0.5", `9:3: "load" is given twice: also at sweep.yaml:6`},
		{"  cancel: true", "  cancel: maybe", `6:11: cancel: "maybe" is not true or false`},
		{"  cancel: true", "  cancel: [true, false]", "move the name under grid"},
		{"  cancel: true", "  cancel:", "cancel has no value"},
		{"  cancel: true", "\tcancel: true", "indented with a tab"},
		{"  cancel: true", "  cancel:true", "a colon and then a space"},
		{"servers - 1", "1,2", "several belong under grid"},
		{"servers - 1", "servers > 2 ? 2 : 1", "put quotes around"},
		{"servers - 1", "3", "5:9: need: "},
		{"servers - 1", "3", "(at servers=2, load=0.1, variability=0.25)"},
		{"8, 16]", "8, 2.5]", "8:22: servers: 2.5 is not a whole number"},
		{"8, 16]", "8, 16", "not valid YAML"},
		{"0.5%", "1", "13:12: precision: 1 is ambiguous, as it may be a percentage or a fraction: write it with its sign, as in 1%"},
		{"0.5%", "0.5", "0.5%"},
		{"0.5%", "0%", "not between"},
		{"1000000", "1,000", `max_jobs: "1,000" is ambiguous, as a comma may group thousands or mark decimals: write 1000 or 1`},
		{"1000000", "10.000", "write 10000 or 10"},
		{"[0.5, 0.99]", "[50, 99]", "write 0.5 or 50%"},
		{"[0.5, 0.99]", "[0.9999999999]", "not between"},
		{"seed: 10", "seed: 9007199254740993", "less than 2^53"},
		{"seed: 10", "confidence: 5%", "not between 50%"},
		{"seed: 10", "jobs: 100", "jobs needs replications"},
		{"seed: 10", "jobs: 100\nreplications: 5", "not both"},
		{"seed: 10", "---\nseed: 10", "17:1: a second YAML document"},
		{"theory]", "theroy]", `12:23: compute: "theroy" is unknown; did you mean "theory"?`},
		{"x: load", "x: laod", `18:9: x: "laod" is not a parameter or a free name; did you mean "load"?`},
		{"y: response_mean", "y: response", `did you mean "response_mean"?`},
		{"log_y: true", "logy: true", `did you mean "log_y"?`},
		{"log_y: true", "methods: [simulaton]", `did you mean "simulation"?`},
		{"log_y: true", "relative_to: {server: 2}", `did you mean "servers"?`},
		{inputtest.FullExample, "# nothing\n", "the file is empty"},
		{inputtest.FullExample, "PK\x03\x04", "workbook"},
	} {
		inputtest.File(strings.Replace(inputtest.FullExample, c.old, c.new, 1)).Refused(t, c.want)
	}
	if _, err := experiments.Load("error_tset.go", nil, inputtest.Models); err == nil || !strings.Contains(err.Error(), `did you mean "error_test.go"`) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestNewcomersMistakes(t *testing.T) {
	for override, want := range map[string]string{
		"load=0.1-0.9":                  "write a range as from:to:step",
		"servers=8-2":                   "may be a range or a difference",
		"servers=2..8":                  "write a range as from:to:step",
		"load=linspace(0.1,0.9,5)":      "write a range as from:to:step",
		"load=0.1 0.2":                  "separate values with commas",
		"load=1/2/2024":                 "looks like a date",
		"load=NaN":                      `"NaN" is not a number`,
		"load=#DIV/0!":                  `"#DIV/0!" is not a number`,
		"load=0.5# half":                "a comment starts with a space",
		"rho=0.5":                       `did you mean "load"?`,
		"max_jobs=10M":                  "1e6 for M",
		"service=5sec":                  "a time takes ns, us, ms",
		"service=exp(1)":                "write exponential(mean=1) or exponential(rate=1)",
		"service=constant":              "a bare number is a constant",
		"service=times.csv":             "write empirical(file=",
		"service=empirical(times.csv)":  "as in empirical(file=",
		"service=emprical(file=t.csv)":  `did you mean "empirical"?`,
		"service=2*exponential(mean=1)": "cannot be part of an expression",
		"service=exponential(mean=1)+1": "cannot be part of an expression",
		"service={law: gamma, scv: 2}":  "write a law as name(argument=value)",
		"load={start: 0.1, stop: 0.5}":  `did you mean "from"?`,
		"where=load>0.1,servers>1":      `join conditions with "and"`,
		"plots={x: load, y: p99}":       "response_p99",
	} {
		inputtest.Command(override).Refused(t, want)
	}
	inputtest.File("// a sweep\n{\n  \"model\": \"closed\"\n}").Refused(t, "sweep.yaml:1:", "a comment starts with #")
	inputtest.File(inputtest.Forkjoin+"parameters: {servers: 2}").Refused(t, `did you mean "params"?`)
	inputtest.File(inputtest.Forkjoin+"grid:\n  servers: 2\n  load:\n    -0.1\n    -0.2").Refused(t, "a space after each dash")
	inputtest.File(inputtest.Forkjoin+"where: [load > 0, servers > 1]").Refused(t, `join several with "and"`)
	inputtest.Command("load=1-0.01", "service=Log-Normal(scv=2)", "seed=010+1").Check(t, "load service seed", "0.99 lognormal(mean=1, scv=2) 11")
	inputtest.CheckWarning(t, inputtest.Command("speeds=1,2").Check(t, "speeds", "[1] | [2]"), "each number makes a point of its own")

	if _, err := experiments.Load("forkjoin", nil, inputtest.Models); err == nil || !strings.Contains(err.Error(), "write model=forkjoin") {
		t.Errorf("a model's name for a file gives %v", err)
	}
	if _, err := experiments.Parse("cases.csv", []byte("servers,load\n2,0.5\n"), nil, inputtest.Models); err == nil || !strings.Contains(err.Error(), "points=FILE") {
		t.Errorf("a table for a file gives %v", err)
	}
}
