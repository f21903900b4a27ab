package main

import (
	"fmt"

	"github.com/forksweep/forksweep/model"
)

func init() {
	register("tails", "CPU time to a far quantile, against counting the jobs of a plain simulation", benchTails)
}

func benchTails(h *harness) error {
	fixed, err := meanCPU(h, 5, "model=forkjoin", "servers=1", "load=0.1", "compute=simulation", "replications=8", "jobs=1")
	if err != nil {
		return err
	}
	t := newTable("tasks", "quantile", "precision", "answer", "CPU s", "counting, CPU s", "times less", "target")
	for _, c := range []struct {
		service            string
		precision          float64
		quantiles, targets []float64
	}{
		{"exponential", 0.001, []float64{0.99, 0.999, 0.9999}, []float64{100, 500, 2000}},
		{"lognormal(scv=2)", 0.005, []float64{0.999}, []float64{5}},
	} {
		point := []string{"model=forkjoin", "servers=8", "load=0.8", "compute=simulation", "service=" + c.service}
		// Counting would take up to minutes, so its time is scaled from a run of 4×10⁸ jobs.
		counted, err := meanCPU(h, 1, append(point, "quantiles=0.99,0.999,0.9999", "replications=2048", "jobs=200000")...)
		if err != nil {
			return err
		}
		for i, p := range c.quantiles {
			ours, err := meanCPU(h, 5, append(point, fmt.Sprint("quantiles=", p), fmt.Sprint("quantile_precision=", c.precision))...)
			if err != nil {
				return err
			}
			name := model.QuantileName("response_mean", p)
			answer, plain := ours.rows[name], counted.rows[name]
			if answer["status"] != "ok" {
				return fmt.Errorf("the run did not reach its precision: %v", answer)
			}
			shortfall := plain.halfWidth() / plain.number("value") / c.precision
			seconds, plainSeconds := ours.seconds-fixed.seconds, (counted.seconds-fixed.seconds)*shortfall*shortfall
			t.row("%s\t%s\t%g%%\t%s\t%.3f\t%.0f\t%.0f\t%s", c.service, name, 100*c.precision, answer.interval(),
				seconds, plainSeconds, plainSeconds/seconds, h.atLeast(plainSeconds/seconds, c.targets[i]))
		}
	}
	if err := t.done(); err != nil {
		return err
	}

	farthest, err := meanCPU(h, 5, "model=forkjoin", "servers=8", "load=0.8", "compute=simulation", "quantiles=0.999999999", "quantile_precision=0.3%")
	if err != nil {
		return err
	}
	const plainJobs = 5_000_000
	plain := cpuTime(func() { plainForkJoin(8, benchLoad, plainJobs, 1) })
	millions := (farthest.seconds - fixed.seconds) / plain.Seconds() * plainJobs / 1e6
	t = newTable("p99.9999999 to 0.3%", "CPU s", "as millions of jobs of plain Go", "target")
	t.row("%s\t%.3f\t%.1f\t%s", farthest.rows["response_p99.9999999"].interval(), farthest.seconds-fixed.seconds, millions, h.atMost(millions, 20))
	return t.done()
}

// A timedSweep is the mean CPU time of a sweep over seeds, and the last one's rows by metric.
type timedSweep struct {
	seconds float64
	rows    map[string]row
}

func meanCPU(h *harness, seeds int, args ...string) (timedSweep, error) {
	timed := timedSweep{rows: map[string]row{}}
	var dir string
	for seed := 1; seed <= seeds; seed++ {
		o, err := h.sweep("", append(args, fmt.Sprint("seed=", seed))...)
		if err != nil {
			return timed, err
		}
		timed.seconds, dir = timed.seconds+o.cpu.Seconds()/float64(seeds), o.dir
	}
	rows, err := h.summary(dir)
	for _, r := range rows {
		timed.rows[r["metric"]] = r
	}
	return timed, err
}
