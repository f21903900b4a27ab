package experiments_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/forksweep/forksweep/experiments"
)

func utf16LE(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func TestFilesAsPeopleSaveAndTypeThem(t *testing.T) {
	want := describe(file(fullExample).accepted(t))
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(fullExample) }
	for name, text := range map[string]string{
		"byte-order mark":   "\ufeff" + fullExample,
		"UTF-16":            utf16LE("\ufeff" + fullExample),
		"UTF-16, no mark":   utf16LE(fullExample),
		"Windows-1252":      "# Zo\xeb\n" + edit("gamma(mean=1, scv=variability)", "\x93gamma(mean=1, scv=variability)\x94"),
		"CRLF":              edit("\n", "\r\n"),
		"CR":                edit("\n", "\r"),
		"no-break spaces":   edit(" ", "\u00a0"),
		"tabs":              edit("\n  ", "\n\t"),
		"code fence":        "```yaml\n" + fullExample + "```\n",
		"document markers":  "---\n" + fullExample + "---\n",
		"capitals":          strings.Replace(strings.ToUpper(fullExample), "WIDTH-AND-VARIABILITY", "width-and-variability", 1),
		"words":             edit("max_jobs", "Max Jobs", "log_y", "log-y", "response_mean", "Response Mean", "color", "colour"),
		"curly quotes":      edit("forkjoin", "“forkjoin”", "servers * load < 12", "‘servers × load < 12’"),
		"dashes":            edit("servers - 1", "servers – 1"),
		"full width":        edit("forkjoin", "ｆｏｒｋｊｏｉｎ", "16", "１６"),
		"exponent":          edit("1000000", "1e6"),
		"underscores":       edit("1000000", "1_000_000"),
		"thousands":         edit("1000000", "1,000,000"),
		"spaced thousands":  edit("1000000", "1 000 000"),
		"power":             edit("1000000", "10^6"),
		"leading zero":      edit("seed: 10", "seed: 010"),
		"spaced percent":    edit("0.5%", "0,5 %"),
		"fraction":          edit("0.5%", "0.005"),
		"percent loads":     edit("from: 0.1, to: 0.9, step: 0.1", "from: 10%, to: 90%, step: 10%"),
		"percentiles":       edit("[0.5, 0.99]", "p99, 50%"),
		"numbers in quotes": edit("[2, 4, 8, 16]", `["2", "4", 8.0, 16]`),
		"yes":               edit("true", "Yes"),
		"JSON": `{"$schema": "s.json", "name":"width-and-variability","model":"forkjoin",
	"params":{"service":"gamma(mean=1, scv=variability)","need":"servers - 1","cancel":true},
	"grid":{"servers":[2,4,8,16],"load":{"from":0.1,"to":0.9,"step":0.1},"variability":[0.25,0.5,1,2,4]},
	"where":"servers * load < 12","precision":0.005,"quantiles":[0.5,0.99],"max_jobs":1e6,"seed":10,
	"plots":[{"x":"load","y":["response_mean"],"color":"servers","facet":"variability","log_y":true}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			if got := describe(file(text).accepted(t)); got != want {
				t.Errorf("got\n%.600s\nwant\n%.600s", got, want)
			}
		})
	}
}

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
		{"[0.5, 0.99]", "[0.99999]", "not between"},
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
		{fullExample, "# nothing\n", "the file is empty"},
		{fullExample, "PK\x03\x04", "workbook"},
	} {
		file(strings.Replace(fullExample, c.old, c.new, 1)).refused(t, c.want)
	}
	if _, err := experiments.Load("typing_tset.go", nil, models); err == nil || !strings.Contains(err.Error(), `did you mean "typing_test.go"`) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestLoadAsPercentage(t *testing.T) {
	command("load=80").refused(t, "write 0.8 or 80%")
	command("load=10:90:10", "servers=128").refused(t, "write 0.1 or 10%")
	command("load=80", "servers=4", "need=1", "cancel=true").refused(t, "write 0.8 or 80%")
	command("load=80%,1.2,8000%").check(t, "load", "0.8 | 1.2 | 80")
	command("load=12,16", "servers=16", "need=1,8", "cancel=true").check(t, "load need", "12 1 | 12 8 | 16 1 | 16 8")
}

func TestNameStaysText(t *testing.T) {
	for _, name := range []string{"my run", "../a.b/c", "=cmd|' /C calc'!A0", "<b>x</b>", "010", "null", "a: b #c", "Bob’s – Zoë", "{x}", "f(", "[1,2]"} {
		if e, _ := command("name=" + name).accepted(t); e.Name != name {
			t.Errorf("the name %q became %q", name, e.Name)
		}
	}
	if e, _ := file(`{"name": "\ud83d\ude80 \\ud83d\/", "model": "closed", "params": {"population": 1}}`).accepted(t); e.Name != `🚀 \ud83d/` {
		t.Errorf("the name from JSON's escapes is %q", e.Name)
	}
	if e, _ := command().accepted(t); e.Name != "forkjoin" {
		t.Errorf("with no file the name is %q", e.Name)
	}
	if e, _ := file(forkjoin, "servers=2", "load=0.5").accepted(t); e.Name != "sweep" {
		t.Errorf("the name from sweep.yaml is %q", e.Name)
	}
}

func TestPlots(t *testing.T) {
	e, _ := command("service=exponential,1", "gap=1-load", "quantiles=0.999",
		"plots={x: gap, y: [response_p99.9, heavy_traffic_limit], methods: Simulation, relative_to: {service: exponential, servers: 2.0}}").accepted(t)
	checkWarning(t, e, "")
	if got, want := fmt.Sprint(e.Plots), "[{gap [response_p99.9 heavy_traffic_limit]   false false [simulation] map[servers:2 service:exponential(mean=1)] }]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	e, _ = command("plots={x: load, y: response_p99, relative_to: {servers: 3}}").accepted(t)
	checkWarning(t, e, "add 0.99 to quantiles")
	checkWarning(t, e, "no point has servers=3")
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
		"service=5ms":                   "leave out the unit",
		"service=exp(1)":                "write exponential(mean=1) or exponential(rate=1)",
		"service=constant":              "a bare number is a constant",
		"service=times.csv":             "write empirical(file=",
		"service=empirical(times.csv)":  "as in empirical(file=",
		"service=emprical(file=t.csv)":  `did you mean "empirical"?`,
		"service=2*exponential(mean=1)": "cannot be part of an expression",
		"service=exponential(mean=1)+1": "cannot be part of an expression",
		"service={law: gamma, scv: 2}":  "write a law as name(argument=value)",
		"arrivals=poisson":              "are exponential",
		"load={start: 0.1, stop: 0.5}":  `did you mean "from"?`,
		"where=load>0.1,servers>1":      `join conditions with "and"`,
		"plots={x: load, y: p99}":       "response_p99",
	} {
		command(override).refused(t, want)
	}
	file("// a sweep\n{\n  \"model\": \"closed\"\n}").refused(t, "sweep.yaml:1:", "a comment starts with #")
	file(forkjoin+"parameters: {servers: 2}").refused(t, `did you mean "params"?`)
	file(forkjoin+"grid:\n  servers: 2\n  load:\n    -0.1\n    -0.2").refused(t, "a space after each dash")
	file(forkjoin+"where: [load > 0, servers > 1]").refused(t, `join several with "and"`)
	command("load=1-0.01", "service=Log-Normal(scv=2)", "seed=010+1").check(t, "load service seed", "0.99 lognormal(mean=1, scv=2) 11")
	checkWarning(t, command("speeds=1,2").check(t, "speeds", "[1] | [2]"), "each number makes a point of its own")

	if _, err := experiments.Load("forkjoin", nil, models); err == nil || !strings.Contains(err.Error(), "write model=forkjoin") {
		t.Errorf("a model's name for a file gives %v", err)
	}
	if _, err := experiments.Parse("cases.csv", []byte(cleanPoints), nil, models); err == nil || !strings.Contains(err.Error(), "points=FILE") {
		t.Errorf("a table for a file gives %v", err)
	}
}
