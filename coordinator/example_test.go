package coordinator_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/results"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		log.Fatal(err)
	}
	e, err := experiments.Load("", []string{"model=forkjoin", "servers=2", "load=0.8,1.2", "precision=0.2%"}, models)
	if err != nil {
		log.Fatal(err)
	}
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
		if row.Method == "simulation" {
			fmt.Printf("%s %s %.1f\n", row.Metric, row.Status, row.Value)
		}
	}
	// Output:
	// response_mean ok 7.0
	// response_mean unstable NaN
}

// Plan checks a sweep and estimates its cost without writing anything.
func ExamplePlan() {
	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		log.Fatal(err)
	}
	e, err := experiments.Load("", []string{"model=forkjoin", "servers=2,4", "load=0.5,1.2"}, models)
	if err != nil {
		log.Fatal(err)
	}
	forecast, err := coordinator.Plan(context.Background(), coordinator.Sweep{Experiment: e, Dir: "runs/width"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d points: %d unstable, %d already stored\n", forecast.Points, forecast.Unstable, forecast.Stored)
	// Output: 4 points: 2 unstable, 0 already stored
}
