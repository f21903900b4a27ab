package results_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/results"
)

// exampleRun stands for the directory that "forksweep run" leaves: here, theory for an M/M/1 queue.
func exampleRun() (dir string) {
	models, err := model.NewRegistry(forkjoin.Model)
	check(err)
	e, err := experiments.Load("", []string{"name=single", "model=forkjoin", "servers=1", "load=0.5,0.75", "compute=theory"}, models)
	check(err)
	dir, err = os.MkdirTemp("", "run")
	check(err)
	_, err = coordinator.Run(context.Background(), coordinator.Options{}, coordinator.Sweep{Experiment: e, Dir: dir})
	check(err)
	return dir
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleOpenSummary() {
	dir := exampleRun()
	defer os.RemoveAll(dir)

	summary, err := results.OpenSummary(dir)
	check(err)
	defer summary.Close()
	load := slices.IndexFunc(summary.Columns(), func(c results.Column) bool { return c.Name == "load" })
	for row, err := range summary.Rows() {
		check(err)
		if row.Status == results.OK && row.Method == "pollaczek-khinchine" {
			fmt.Printf("load %v: %s is %.1f (%s)\n", row.Params[load], row.Metric, row.Value, row.Kind)
		}
	}
	// Output:
	// load 0.5: response_mean is 2.0 (exact)
	// load 0.75: response_mean is 4.0 (exact)
}

func ExampleReadInfo() {
	dir := exampleRun()
	defer os.RemoveAll(dir)

	info, err := results.ReadInfo(dir)
	check(err)
	fmt.Println(info.Name, info.Model, info.Confidence)
	// Output: single forkjoin 0.95
}

func ExampleExport() {
	dir := exampleRun()
	defer os.RemoveAll(dir)

	var table bytes.Buffer
	check(results.Export(&table, dir, "summary", "csv"))
	header, err := csv.NewReader(&table).Read()
	check(err)
	fmt.Println(header[slices.Index(header, "metric"):])
	// Output: [metric method kind value ci_low ci_high replications jobs_simulated status note]
}
