// Package coverage counts how often the intervals of whole runs, sequential stopping included,
// hold a value that is known exactly. A test runs it with few seeds, and a benchmark with many.
package coverage

import (
	"fmt"
	"math"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/closed"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/model/mirror"
	"github.com/forksweep/forksweep/model/multicomputer"
)

// A Case is a point with a known answer.
type Case struct {
	Name   string
	Model  model.Model
	Params []string
	Method engine.Method
	Metric string
	// Quantiles are asked for beside the means.
	Quantiles         []float64
	Deadlines         []deadline.Deadline
	QuantilePrecision float64
	// Truth is a closed form; where it is zero, the model's exact solution serves.
	Truth float64
	// Replications and Jobs fix the work, where they are not zero.
	Replications, Jobs int64
}

// TwoServers is the fork-join queue of Flatto and Hahn (1984), with the mean of Nelson and Tantawi (1988).
func TwoServers(load float64) Case {
	return Case{Name: fmt.Sprintf("two servers, load %g", load), Model: forkjoin.Model, Method: engine.Simulation,
		Params: []string{"servers=2", fmt.Sprint("load=", load)}, Metric: "response_mean", Truth: (12 - load) / (8 * (1 - load))}
}

// Cases lists the standard ones.
func Cases() []Case {
	return []Case{
		TwoServers(0.1), TwoServers(0.5), TwoServers(0.9), TwoServers(0.98),
		{Name: "M/H2/1, scv 100, load 0.5", Model: forkjoin.Model, Method: engine.Simulation, Metric: "response_mean",
			Params: []string{"servers=1", "load=0.5", "service=hyperexponential(mean=1, scv=100)"}, Truth: 1 + 0.5*101/(2*0.5)},
		{Name: "central-task, 4 servers, load 0.7", Model: multicomputer.Model, Method: engine.Simulation, Metric: "response_mean",
			Params: []string{"servers=4", "tasks=geometric(mean=4)", "policy=central-task", "load=0.7"}},
		{Name: "mirror, half reads, load 0.7", Model: mirror.Model, Method: engine.Simulation, Metric: "forkjoin_response_mean",
			Params: []string{"policy=centralized", "regular_share=0.5", "load=0.7"}},
		{Name: "closed, 5 jobs", Model: closed.Model, Method: engine.Simulation, Metric: "stage2_response_mean",
			Params: []string{"population=5", "stages=[[1], [1, 1]]"}},
		{Name: "M/M/1 p99, load 0.8", Model: forkjoin.Model, Method: engine.Simulation, Metric: "response_p99",
			Params: []string{"servers=1", "load=0.8"}, Quantiles: []float64{0.99}, Truth: math.Log(100) / 0.2},
		{Name: "heavy-traffic limit, two servers", Model: forkjoin.Model, Method: engine.Diffusion, Metric: "heavy_traffic_limit",
			Params: []string{"servers=2"}, Truth: 11.0 / 8},
	}
}

// HardCases lists those where a run is apt to miss something: heavy tails, rare long gaps, bursts, and the
// least fixed work that gets the status ok.
func HardCases() []Case {
	oneServer := func(name, metric string, params ...string) Case {
		return Case{Name: name, Model: forkjoin.Model, Method: engine.Simulation, Metric: metric, Params: append(params, "servers=1")}
	}
	pareto := func(shape, load, p, most float64) Case {
		service := fmt.Sprintf("pareto(shape=%g)", shape)
		law, err := dist.Parse(service)
		if err != nil {
			panic(err)
		}
		c := oneServer(fmt.Sprintf("M/Pareto/1, shape %g, load %g, p%g", shape, load, 100*p),
			model.QuantileName("response_mean", p), "service="+service, fmt.Sprint("load=", load))
		c.Quantiles, c.Truth = []float64{p}, MG1Quantile(law, load, p, most)
		return c
	}
	least := TwoServers(0.9)
	least.Name, least.Replications, least.Jobs = "two servers, load 0.9, least fixed work", 16, 14336
	return []Case{
		pareto(1.1, 0.5, 0.5, 1), pareto(1.2, 0.3, 0.9, 80),
		oneServer("M/lognormal/1, scv 4, load 0.5", "response_mean", "service=lognormal(scv=4)", "load=0.5"),
		oneServer("H2/M/1, one long gap in 10⁷", "response_mean", "arrivals=hyperexponential(p=1e-7, rate1=1e-4, rate2=1)", "load=0.9"),
		oneServer("H2/M/1, one long gap in 10⁵", "response_mean", "arrivals=hyperexponential(p=1e-5, rate1=1e-3, rate2=1)", "load=0.7"),
		oneServer("MMPP/M/1, bursts at load 1.2, load 0.6", "response_mean", "arrivals=mmpp(ratio=3, share=0.25, length=20)", "load=0.6"),
		least,
	}
}

// TailCases lists quantiles and deadlines. Controls leave the near ones to counting, and give the far ones to tilting.
func TailCases() []Case {
	quantile := func(name string, p, precision, truth float64, params ...string) Case {
		metric := model.QuantileName("response_mean", p)
		return Case{Name: fmt.Sprintf("%s, %s to %g%%", name, strings.TrimPrefix(metric, "response_"), 100*precision), Model: forkjoin.Model,
			Method: engine.Simulation, Metric: metric, Params: params, Quantiles: []float64{p}, QuantilePrecision: precision, Truth: truth}
	}
	deadline := func(time float64) Case {
		d := deadline.Deadline{Label: fmt.Sprint(time), Value: time}
		return Case{Name: "M/M/1, load 0.5, share over " + d.Label, Model: forkjoin.Model, Method: engine.Simulation, Metric: "response_over_" + d.Label,
			Params: []string{"servers=1", "load=0.5"}, Deadlines: []deadline.Deadline{d}, Truth: math.Exp(-time / 2)}
	}
	// Two servers' values are from their Markov chain. Four with clocked arrivals are independent.
	return []Case{
		quantile("M/M/1, load 0.2", 0.5, 0.001, math.Ln2/0.8, "servers=1", "load=0.2"),
		quantile("two servers, load 0.8", 0.5, 0.01, 5.53228, "servers=2", "load=0.8"),
		quantile("two servers, load 0.8", 0.99, 0.002, 26.31285, "servers=2", "load=0.8"),
		quantile("two servers, load 0.8", 0.999, 0.001, 37.93836, "servers=2", "load=0.8"),
		quantile("four D/M/1 queues, load 0.5", 1-1e-9, 0.001, math.Log(4e9)/clockedRate, "servers=4", "load=0.5", "arrivals=1"),
		deadline(2), deadline(6), deadline(15), deadline(40),
	}
}
