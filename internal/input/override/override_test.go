package override_test

import (
	"fmt"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func TestOverrides(t *testing.T) {
	const base = inputtest.Forkjoin + "params: {service: 2}\ngrid:\n  load: [0.2, 0.4]\n  servers: [2, 3]\nreplications: 10\njobs: 1e3\n"
	inputtest.File(base, "load=0.6,0.8").Check(t, "load servers", "0.6 2 | 0.6 3 | 0.8 2 | 0.8 3")
	inputtest.File(base, "arrival_rate=0.1", "Servers=[4,8]").Check(t, "load servers", "0.2 4 | 0.2 8")
	inputtest.File(base, "load=0.5", "servers=2", "speeds=[1,2]").Check(t, "speeds", "[1, 2]")
	inputtest.File(base, "load=0.5", "servers=2", "speeds=[1,2],[1,3]").Check(t, "speeds", "[1, 2] | [1, 3]")
	inputtest.File(base, "load=0.5", "servers={from: 2, to: 8, step: 2, scale: log}").Check(t, "servers", "2 | 4 | 8")
	inputtest.File(base+"seed: 7", "load=0.5", "servers=2", "seed=1:3").Check(t, "seed", "1 | 2 | 3")
	inputtest.File(inputtest.Forkjoin+"points: [{servers: 2, load: 0.1}, {servers: 3, arrival_rate: 0.2}]", "load=0.5").Check(t, "servers load", "2 0.5 | 3 0.5")
	inputtest.File(base+"where: servers > 2", "where=", "load=0.5").Check(t, "servers", "2 | 3")
	inputtest.CheckWarning(t, inputtest.Command("load=0.1", "load=0.2").Check(t, "load", "0.2"), `replaces argument "load=0.1"`)

	e, _ := inputtest.File(base, "precision=2%", "compute=theory,extrapolation", "quantiles=0.99,p50,0.5", "max_jobs=1,000,000").Accepted(t)
	got := fmt.Sprint(e.Precision, e.Replications, e.Jobs, e.Compute, e.Quantiles, e.MaxJobs)
	if want := "0.02 0 0 [theory heavy-traffic extrapolation] [0.5 0.99] 1000000"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if e, _ = inputtest.File(inputtest.FullExample, "replications=8", "jobs=100").Accepted(t); e.Replications != 8 || e.Jobs != 100 {
		t.Errorf("%d replications of %d jobs", e.Replications, e.Jobs)
	}

	e = inputtest.File(inputtest.FullExample, "service=exponential", "servers=2", "load=0.5").Check(t, "service", "exponential(mean=1)")
	inputtest.CheckWarning(t, e, "variability is left out")
	if e.Plots[0].Facet != "" {
		t.Errorf("the plot still has the facet %s", e.Plots[0].Facet)
	}

	inputtest.Command("load=0.5", "arrival_rate=0.5").Refused(t, "not both")
	inputtest.Command("cancel=").Refused(t, "cancel has no value")
	inputtest.Command("0.8").Refused(t, `argument "0.8": expected KEY=VALUE`)
	inputtest.Command("sevrers=2").Refused(t, `argument "sevrers=2"`, `did you mean "servers"?`)
	inputtest.Command("precison=1%").Refused(t, `did you mean "precision"?`)
	inputtest.Command("servers=1,000").Refused(t, "ambiguous")
	inputtest.Command("servers=2,,4").Refused(t, "a value is missing")
	inputtest.Command("load=0,5").Refused(t, "write decimals with a point")
	inputtest.File(inputtest.FullExample, "variabilty=2").Refused(t, `did you mean "variability"?`)
}

func FuzzOverrides(f *testing.F) {
	f.Add("servers=2,4", "load=0.1:0.3:0.1")
	f.Add("speeds=[1,r],[2,2]", "r={from: 1, to: 4, count: 3, scale: log}")
	f.Add("name=a: b #c", "where=servers in [2, 4] and not cancel")
	f.Add("quantiles=p99,50%", "plots={x: load, y: response_p99, title: “x”}")
	f.Add("x=“a, b”,null", `where=x != "c"`)
	f.Fuzz(func(t *testing.T, first, second string) {
		inputtest.AcceptedOrExplained(t, inputtest.Command(first, second))
	})
}
