package experiments_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/inputtest"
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
	const base = inputtest.Forkjoin + "params: {servers: 2, load: 0.5}\n"
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 9; i++ {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for name, c := range map[string]struct {
		in   inputtest.Input
		want string
	}{
		"file":             {inputtest.File(base + strings.Repeat("# padding\n", 110_000)), "limit of 1048576 bytes"},
		"flow nesting":     {inputtest.File(base + "where: " + strings.Repeat("[", 500_000)), "limit of 20"},
		"block nesting":    {inputtest.File(base + "where:\n" + strings.Repeat("- ", 100_000) + "x"), "limit of 20"},
		"override nesting": {inputtest.Command("speeds=" + strings.Repeat("[", 100_000)), "limit of 20"},
		"aliases":          {inputtest.File(base + laughs), "limit of 200000 values"},
		"alias of itself":  {inputtest.File(base + "where: &a [*a]"), "limit of 20"},
		"values":           {inputtest.File(base + "grid: {seed: [" + strings.Repeat("1,", 500_000) + "]}"), "limit of 200000 values"},
		"pairs":            {inputtest.File(base + "grid: {seed: [" + strings.Repeat("a: b,", 190_000) + "]}"), "limit of 200000 values"},
		"expression":       {inputtest.Command("where=" + strings.Repeat("1+", 1000) + "1>0"), "limit is 2000"},
		"terms":            {inputtest.Command("where=" + strings.Repeat("(", 60) + "true" + strings.Repeat(") in [true, true]", 60)), "limit of 2000"},
		"axis":             {inputtest.Command("load=0:1:1e-300"), "limit of 1000000"},
		"log axis":         {inputtest.Command("load={from: 1e-9, to: 1, step: 1.0000001, scale: log}"), "limit of 1000000"},
		"points":           {inputtest.Command("load=0.000001:1:0.000001", "seed=1:1000000"), "the limit is 10000000"},
		"servers":          {inputtest.Command("servers=1e9"), "above the limit"},
		"batch":            {inputtest.Command("model=multicomputer", "tasks=poisson(mean=1e6)"), "above the limit"},
		"nodes":            {inputtest.File("model: dag\nparams:\n  load: 0.5\n  graph: " + numbered("n%d ", 10_001)), "more than 10000 nodes"},
		"names":            {inputtest.File(inputtest.Forkjoin + "params:\n" + numbered("  n%d: 1\n", 101)), "limit of 100"},
		"plots":            {inputtest.File(base + "plots:\n" + numbered("- {x: load, y: response_mean, title: t%d}\n", 101)), "limit of 100"},
		"expressions":      {inputtest.File(base + "grid:\n  seed:\n" + numbered("  - 1+%d\n", 20_001)), "limit of 20000"},
		"line":             {inputtest.WithData("empirical(file=in/my data.csv)", strings.Repeat("1", 1<<20+1)), "limit of 1048576"},
		"table":            {inputtest.Input{Text: base + "points: p.csv", Beside: map[string]string{"p.csv": "seed\n" + strings.Repeat("1\n", 1_000_001)}}, "limit of 1000000"},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			c.in.Refused(t, c.want)
			runtime.ReadMemStats(&after)
			if megabytes := (after.TotalAlloc - before.TotalAlloc) >> 20; megabytes > 100 {
				t.Errorf("the refusal allocated %d MB", megabytes)
			}
		})
	}
}
