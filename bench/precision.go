package main

import (
	"fmt"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func init() {
	register("precision", "CPU time to a fork-join mean within 0.02%, against what plain Go would take", func(h *harness) error {
		t := newTable("servers", "plain jobs", "plain CPU s", "forksweep jobs", "forksweep CPU s", "last answer", "times less CPU", "target")
		for _, c := range []struct {
			servers int
			target  float64
		}{{2, 100}, {8, 35}} {
			plainJobs, plainSeconds := plainTimeToPrecision(c.servers)
			jobs, seconds, answer, err := timeToPrecision(h, c.servers)
			if err != nil {
				return err
			}
			gain := plainSeconds / seconds
			t.row("%d\t%.2g\t%.0f\t%.2g\t%.2f\t%s\t%.0f\t%s", c.servers, plainJobs, plainSeconds, jobs, seconds, answer, gain, h.atLeast(gain, c.target))
		}
		return t.done()
	})
}

const finePrecision = 0.0002

// plainTimeToPrecision extrapolates from the variance and the time of short runs, since the whole
// would take minutes. It grants the plain loop knowing just when to stop.
func plainTimeToPrecision(servers int) (jobs, seconds float64) {
	const runs, length = 2000, 25_000
	means := make([]float64, runs)
	spent := cpuTime(func() {
		for i := range means {
			means[i] = plainForkJoin(servers, benchLoad, length, uint64(i))
		}
	})
	mean, deviation := stat.MeanStdDev(means, nil)
	shortfall := distuv.UnitNormal.Quantile(0.975) * deviation / (finePrecision * mean)
	jobs = length * shortfall * shortfall
	return jobs, spent.Seconds() * jobs / (runs * length)
}

// timeToPrecision averages over seeds, because the round at which a run stops is a matter of chance.
func timeToPrecision(h *harness, servers int) (jobs, seconds float64, answer string, _ error) {
	const seeds = 5
	for seed := 1; seed <= seeds; seed++ {
		o, err := h.sweep("", forkJoinArgs(servers, 1, fmt.Sprintf("precision=%g%%", 100*finePrecision), fmt.Sprint("seed=", seed))...)
		if err != nil {
			return 0, 0, "", err
		}
		rows, err := h.summary(o.dir)
		if err != nil {
			return 0, 0, "", err
		}
		r := rows[0]
		value, halfWidth := r.number("value"), r.halfWidth()
		if r["status"] != "ok" || halfWidth > finePrecision*value {
			return 0, 0, "", fmt.Errorf("the run did not reach its precision: %v", r)
		}
		jobs += r.number("jobs_simulated") / seeds
		seconds += o.cpu.Seconds() / seeds
		answer = fmt.Sprintf("%.4f ± %.4f", value, halfWidth)
	}
	return jobs, seconds, answer, nil
}
