package model_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

// fastest sends each job to several idle replicas, and takes the first answer.
type fastest struct{}

func (fastest) Describe() model.Description {
	return model.Description{Name: "fastest", Version: 1, Summary: "the first answer of several replicas", Params: []model.Param{
		{Name: "replicas", Type: model.Int, Default: "2", Min: 1, Max: 100, Summary: "copies of each job"},
		{Name: "service", Type: model.Law, Default: "exponential(mean=1)", Summary: "law of a copy's time"},
	}}
}

func (fastest) New(p model.Params) (model.System, error) {
	return system{replicas: p.Int("replicas"), service: p.Law("service")}, nil
}

type system struct {
	replicas int
	service  dist.Law
}

func (system) Plan() model.Plan {
	return model.Plan{Independent: true, Metrics: []model.Metric{{Name: "response_mean", Stability: model.Stable}}}
}

func (s system) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(random dist.Streams) model.Replication {
		return replication{replicas: s.replicas, times: random.Times("service", s.service, 1)}
	})
}

type replication struct {
	replicas int
	times    *dist.Sampler
}

func (r replication) Advance(jobs int, tally model.Tally) {
	for range jobs {
		response := r.times.Next()
		for range r.replicas - 1 {
			response = min(response, r.times.Next())
		}
		tally.Observe(0, response) // 0 is the metric's index in the Plan
	}
}

// A model of your own gets sweeps, confidence intervals and stored results. Pass it to cli.Main
// for the command line.
func Example() {
	models, err := model.NewRegistry(fastest{})
	if err != nil {
		log.Fatal(err)
	}
	e, err := experiments.Load("", []string{"model=fastest", "replicas=2,5", "precision=0.2%"}, models)
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "fastest")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if _, err := coordinator.Run(context.Background(), coordinator.Options{}, coordinator.Sweep{Experiment: e, Dir: dir}); err != nil {
		log.Fatal(err)
	}
	summary, err := results.OpenSummary(dir)
	if err != nil {
		log.Fatal(err)
	}
	defer summary.Close()
	for row, err := range summary.Rows() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v replicas: %.2f %s\n", row.Params[0], row.Value, row.Status)
	}
	// Output:
	// 2 replicas: 0.50 ok
	// 5 replicas: 0.20 ok
}

func ExampleQuantileName() {
	fmt.Println(model.QuantileName("response_mean", 0.999))
	// Output: response_p99.9
}
