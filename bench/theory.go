package main

import (
	"fmt"
	"slices"
	"strings"
)

func init() {
	register("theory", "CPU time of the whole process for the hardest points of the numerical methods", timeTheory)
}

func timeTheory(h *harness) error {
	t := newTable("point", "values", "past a limit", "CPU s", "target")
	// solve fails unless the method gives a value, so that a method that steps aside is not taken for a fast one.
	solve := func(seconds float64, method string, args ...string) error {
		o, err := h.sweep("", append(args, "compute=theory", "--slots", "1")...)
		if err != nil {
			return err
		}
		rows, err := h.summary(o.dir)
		if err != nil {
			return err
		}
		values := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r["value"] == "" })
		if !slices.ContainsFunc(values, func(r row) bool { return r["method"] == method }) {
			return fmt.Errorf("%v gave no value by %s", args, method)
		}
		t.row("%s\t%d\t%d\t%.2f\t%s", strings.Join(args, " "), len(values), len(rows)-len(values), o.cpu.Seconds(),
			h.atMost(o.cpu.Seconds(), seconds))
		return nil
	}

	const wide = "model=multicomputer servers=256 load=0.99 "
	for _, c := range []struct {
		seconds      float64
		method, args string
	}{
		{1, "associativity", wide + "policy=random-task tasks=poisson(mean=256)"},
		{1, "associativity", wide + "policy=random-task tasks=geometric(mean=256,min=0) service=erlang(k=4)"},
		{1, "associativity", wide + "policy=random-task tasks=geometric(mean=256,min=0) service=hyperexponential(scv=10) quantiles=[0.5,0.99]"},
		{1, "kumar-shorey", wide + "policy=random-task tasks=poisson(mean=256) feedback=0.5"},
		{1, "deterministic-tasks", wide + "policy=spread tasks=geometric(mean=256)"},
		{1, "pollaczek-khinchine", wide + "policy=random-job tasks=geometric(mean=256) quantiles=[0.5,0.99]"},
		{1, "nelson-towsley-tantawi", wide + "policy=central-task tasks=geometric(mean=256)"},
		{1, "crommelin", wide + "policy=central-task tasks=geometric(mean=256) service=1"},
		{1, "cosmetatos", wide + "policy=central-job tasks=256"},
		{1, "nelson-towsley-tantawi", "model=partitioned servers=256 load=0.99 tasks=geometric(mean=256) edit_share=0.5"},
		{2, "matrix-geometric", "model=mirror policy=distributed regular_share=0 load=0.9"},
		{2, "matrix-geometric", "model=mirror policy=centralized regular_share=0 load=0.9"},
		{20, "matrix-geometric", "model=mirror policy=distributed regular_share=0 load=0.95"},
		{20, "matrix-geometric", "model=mirror policy=centralized regular_share=0 load=0.95"},
		{2, "markov-chain", "model=closed population=100"},
	} {
		if err := solve(c.seconds, c.method, strings.Fields(c.args)...); err != nil {
			return err
		}
	}
	return t.done()
}
