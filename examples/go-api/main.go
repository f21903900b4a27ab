// This program runs a sweep through the Go API and reads its results.
//
//	go run ./examples/go-api runs/api
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/all"
	"github.com/forksweep/forksweep/results"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: go-api DIR")
	}
	if err := sweep(os.Args[1]); err != nil {
		log.Fatal(err)
	}
	if err := show(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func sweep(dir string) error {
	models, err := model.NewRegistry(all.Models()...)
	if err != nil {
		return err
	}
	e, err := experiments.Load("", []string{"model=forkjoin", "servers=2,8,32", "load=0.8"}, models)
	if err != nil {
		return err
	}
	_, err = coordinator.Run(context.Background(), coordinator.Options{}, coordinator.Sweep{Experiment: e, Dir: dir})
	return err
}

func show(dir string) error {
	summary, err := results.OpenSummary(dir)
	if err != nil {
		return err
	}
	defer summary.Close()
	servers := slices.IndexFunc(summary.Columns(), func(c results.Column) bool { return c.Name == "servers" })
	for row, err := range summary.Rows() {
		if err != nil {
			return err
		}
		if row.Method == "simulation" {
			fmt.Printf("%2d servers: %.2f ± %.2f\n", row.Params[servers].Int, row.Value, row.High-row.Value)
		}
	}
	return nil
}
