package main

import (
	"context"
	"math"

	"github.com/forksweep/forksweep/internal/testkit/coverage"
)

func init() {
	register("coverage", "how often 95% intervals hold the exact value, over 1,000 seeds at the default 1%",
		func(h *harness) error {
			return benchCoverage(h, append(coverage.HardCases(), coverage.Cases()...), false, true)
		})
	register("hard-coverage", "the same for just the heavy tails, rare gaps and least fixed work",
		func(h *harness) error { return benchCoverage(h, coverage.HardCases(), false, true) })
	register("tail-coverage", "the same for quantiles and deadlines, near and far",
		func(h *harness) error { return benchCoverage(h, coverage.TailCases(), true) })
	register("bias", "the mean error of many runs at 0.02%, where a short warm-up would show", benchBias)
}

func benchCoverage(h *harness, cases []coverage.Case, withControls ...bool) error {
	const seeds, precision = 1000, 0.01
	t := newTable("case", "controls", "jobs a run", "half-width", "not ok", "covered", "target")
	for _, c := range cases {
		for _, controls := range withControls {
			o, err := c.Measure(context.Background(), seeds, precision, controls)
			if err != nil {
				return err
			}
			t.row("%s\t%v\t%.2g\t%.2g%%\t%d\t%.1f%%\t%s", c.Name, controls, o.Jobs, 100*o.HalfWidth, o.Doubted, 100*o.Rate(), h.coversAsClaimed(o))
		}
	}
	return t.done()
}

// coversAsClaimed judges 95% intervals. An estimate that a control makes exact may cover always.
// Doubting more than one run in a hundred is a miss too.
func (h *harness) coversAsClaimed(o coverage.Outcome) string {
	madeExact := o.BiasStdErr < 1e-9
	return h.judge(o.Rate() >= 0.93 && (o.Rate() <= 0.98 || madeExact) && 100*o.Doubted <= o.Runs, "93 to 98%")
}

func benchBias(h *harness) error {
	t := newTable("case", "controls", "runs", "covered", "mean error, millionths", "standard errors", "target")
	for _, c := range []struct {
		load     float64
		controls bool
		seeds    int
	}{{0.1, false, 100}, {0.5, false, 50}, {0.5, true, 400}, {0.8, true, 400}, {0.95, true, 100}} {
		point := coverage.TwoServers(c.load)
		o, err := point.Measure(context.Background(), c.seeds, finePrecision, c.controls)
		if err != nil {
			return err
		}
		z := math.Abs(o.Bias) / o.BiasStdErr
		t.row("%s\t%v\t%d\t%.1f%%\t%.1f ± %.1f\t%.1f\t%s", point.Name, c.controls, o.Runs, 100*o.Rate(), 1e6*o.Bias, 1e6*o.BiasStdErr, z, h.atMost(z, 3))
	}
	return t.done()
}
