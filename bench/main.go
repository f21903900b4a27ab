// Command bench measures forksweep against its targets, as ratios to baselines timed in the same run.
//
//	go run ./bench NAME...
//
// It exits with 1 if a target is missed.
package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
)

type benchmark struct {
	summary string
	run     func(*harness) error
}

var benchmarks = map[string]benchmark{}

// register adds a benchmark. Each has a file of its own, which calls this from init.
func register(name, summary string, run func(*harness) error) {
	benchmarks[name] = benchmark{summary, run}
}

func main() {
	names := os.Args[1:]
	unknown := func(name string) bool { return benchmarks[name].run == nil }
	if len(names) == 0 || slices.ContainsFunc(names, unknown) {
		fmt.Fprintln(os.Stderr, "usage: go run ./bench NAME...")
		for _, name := range slices.Sorted(maps.Keys(benchmarks)) {
			fmt.Fprintf(os.Stderr, "  %-14s %s\n", name, benchmarks[name].summary)
		}
		os.Exit(2)
	}
	if err := runAll(names); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func runAll(names []string) (err error) {
	dir, err := os.MkdirTemp("", "forksweep-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	h := &harness{dir: dir}
	for _, name := range names {
		fmt.Printf("%s: %s\n\n", name, benchmarks[name].summary)
		if err := benchmarks[name].run(h); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	if h.missed > 0 {
		return fmt.Errorf("targets missed: %d", h.missed)
	}
	return nil
}
