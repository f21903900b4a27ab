package experiments_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func numbered(pattern string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, pattern, i)
	}
	return b.String()
}

// Allocation stands in for time here, since it does not depend on the machine.
func TestLimitsRefuseCheaply(t *testing.T) {
	if testing.Short() {
		t.Skip("reads large files")
	}
	const base = forkjoin + "params: {servers: 2, load: 0.5}\n"
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 9; i++ {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for name, c := range map[string]struct {
		in   input
		want string
	}{
		"file":             {file(base + strings.Repeat("# padding\n", 110_000)), "limit of 1048576 bytes"},
		"flow nesting":     {file(base + "where: " + strings.Repeat("[", 500_000)), "limit of 20"},
		"block nesting":    {file(base + "where:\n" + strings.Repeat("- ", 100_000) + "x"), "limit of 20"},
		"override nesting": {command("speeds=" + strings.Repeat("[", 100_000)), "limit of 20"},
		"aliases":          {file(base + laughs), "limit of 200000 values"},
		"alias of itself":  {file(base + "where: &a [*a]"), "limit of 20"},
		"values":           {file(base + "grid: {seed: [" + strings.Repeat("1,", 500_000) + "]}"), "limit of 200000 values"},
		"pairs":            {file(base + "grid: {seed: [" + strings.Repeat("a: b,", 190_000) + "]}"), "limit of 200000 values"},
		"expression":       {command("where=" + strings.Repeat("1+", 1000) + "1>0"), "limit is 2000"},
		"terms":            {command("where=" + strings.Repeat("(", 60) + "true" + strings.Repeat(") in [true, true]", 60)), "limit of 2000"},
		"axis":             {command("load=0:1:1e-300"), "limit of 1000000"},
		"log axis":         {command("load={from: 1e-9, to: 1, step: 1.0000001, scale: log}"), "limit of 1000000"},
		"points":           {command("load=0.000001:1:0.000001", "seed=1:1000000"), "the limit is 10000000"},
		"servers":          {command("servers=1e9"), "above the limit"},
		"batch":            {command("model=multicomputer", "tasks=poisson(mean=1e6)"), "above the limit"},
		"nodes":            {file("model: dag\nparams:\n  load: 0.5\n  graph: " + numbered("n%d ", 10_001)), "more than 10000 nodes"},
		"names":            {file(forkjoin + "params:\n" + numbered("  n%d: 1\n", 101)), "limit of 100"},
		"plots":            {file(base + "plots:\n" + numbered("- {x: load, y: response_mean, title: t%d}\n", 101)), "limit of 100"},
		"expressions":      {file(base + "grid:\n  seed:\n" + numbered("  - 1+%d\n", 20_001)), "limit of 20000"},
		"line":             {withData("empirical(file=in/my data.csv)", strings.Repeat("1", 1<<20+1)), "limit of 1048576"},
		"samples":          {withData("empirical(file=in/my data.csv)", strings.Repeat("1\n", 10_000_001)), "limit of 10000000"},
		"table":            {input{file: base + "points: p.csv", beside: map[string]string{"p.csv": "seed\n" + strings.Repeat("1\n", 1_000_001)}}, "limit of 1000000"},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			c.in.refused(t, c.want)
			runtime.ReadMemStats(&after)
			if megabytes := (after.TotalAlloc - before.TotalAlloc) >> 20; megabytes > 100 {
				t.Errorf("the refusal allocated %d MB", megabytes)
			}
		})
	}
}
