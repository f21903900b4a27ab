package syntax_test

import (
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
	"github.com/forksweep/forksweep/model/all"
)

func TestFilesAsPeopleSaveAndTypeThem(t *testing.T) {
	want := inputtest.Describe(inputtest.File(inputtest.FullExample).Accepted(t))
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(inputtest.FullExample) }
	for name, text := range map[string]string{
		"byte-order mark":   "\ufeff" + inputtest.FullExample,
		"UTF-16":            inputtest.UTF16LE("\ufeff" + inputtest.FullExample),
		"UTF-16, no mark":   inputtest.UTF16LE(inputtest.FullExample),
		"Windows-1252":      "# Zo\xeb\n" + edit("gamma(mean=1, scv=variability)", "\x93gamma(mean=1, scv=variability)\x94"),
		"CRLF":              edit("\n", "\r\n"),
		"CR":                edit("\n", "\r"),
		"no-break spaces":   edit(" ", "\u00a0"),
		"tabs":              edit("\n  ", "\n\t"),
		"code fence":        "```yaml\n" + inputtest.FullExample + "```\n",
		"document markers":  "---\n" + inputtest.FullExample + "---\n",
		"capitals":          strings.Replace(strings.ToUpper(inputtest.FullExample), "WIDTH-AND-VARIABILITY", "width-and-variability", 1),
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
			if got := inputtest.Describe(inputtest.File(text).Accepted(t)); got != want {
				t.Errorf("got\n%.600s\nwant\n%.600s", got, want)
			}
		})
	}
}

func FuzzFile(f *testing.F) {
	for _, m := range all.Models() {
		f.Add(string(experiments.Starter(m)))
	}
	f.Add(inputtest.FullExample)
	f.Add(inputtest.Forkjoin + "points:\n- &a {servers: 2, load: 50%, service: erlang(k=2, mean=1)}\n- {<<: *a, speeds: [1, 2]}")
	f.Add(`{"model":"dag","params":{"graph":"a>b a>c"},"grid":{"load":[0.1,0.2]},"seed":"1:3"}`)
	f.Fuzz(func(t *testing.T, text string) { inputtest.AcceptedOrExplained(t, inputtest.File(text)) })
}
