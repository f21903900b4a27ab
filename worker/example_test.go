package worker_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/worker"
)

// A run's own worker takes every usable CPU by default. This one leaves one to other programs.
func ExampleUsableCPUs() {
	options := coordinator.Options{Slots: max(1, worker.UsableCPUs()-1)}

	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		log.Fatal(err)
	}
	e, err := experiments.Load("", []string{"model=forkjoin", "servers=2:4", "load=0.5", "precision=5%"}, models)
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	progress, err := coordinator.Run(context.Background(), options, coordinator.Sweep{Experiment: e, Dir: dir})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(progress.Total().Done, "points done")
	// Output: 3 points done
}
