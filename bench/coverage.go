package main

import (
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/forksweep/forksweep/internal/testkit/coverage"
)

func init() {
	register("coverage", "how often 95% intervals hold the exact value, at precisions of 10%, 1% and 0.1%",
		func(h *harness) error {
			return benchCoverage(h, slices.Concat(coverage.HardCases(), coverage.Cases(), coverage.ShortCases()), []float64{0.1, 0.01, 0.001}, false, true)
		})
	register("hard-coverage", "the same at 1% for just the heavy tails, rare gaps and least fixed work",
		func(h *harness) error { return benchCoverage(h, coverage.HardCases(), []float64{0.01}, false, true) })
	register("tail-coverage", "the same for quantiles and deadlines, near and far",
		func(h *harness) error { return benchCoverage(h, coverage.TailCases(), []float64{0.01}, true) })
	register("bias", "the mean error of many runs at 0.02%, where a short warm-up would show", benchBias)
}

// benchCoverage measures at the given precisions, unless the flags give others.
func benchCoverage(h *harness, cases []coverage.Case, precisions []float64, withControls ...bool) error {
	if cases = slices.DeleteFunc(cases, func(c coverage.Case) bool { return !h.only.MatchString(c.Name) }); len(cases) == 0 {
		return errNoneChosen
	}
	if h.precisions != nil {
		precisions = h.precisions
	}
	t := newTable("case", "precision", "controls", "jobs a run", "half-width", "not ok", "covered", "target")
	for _, c := range cases {
		var settings []coverage.Setting
		for _, precision := range precisions {
			for _, controls := range withControls {
				switch s := (coverage.Setting{Precision: precision, Controls: controls}); {
				case h.controls != "" && h.controls != strconv.FormatBool(controls):
				case precision < 0.01 && takesOverASecond(c, s):
					t.slowRow("%s\t%g%%\t%v\t\t\t\t\tskipped: over a CPU second a run", c.Name, 100*precision, controls)
				default:
					settings = append(settings, s)
				}
			}
		}
		outcomes, err := c.MeasureEach(context.Background(), h.seeds, settings)
		if err != nil {
			return err
		}
		for i, o := range outcomes {
			t.slowRow("%s\t%g%%\t%v\t%.2g\t%.2g%%\t%d\t%.1f%%\t%s", c.Name, 100*settings[i].Precision, settings[i].Controls,
				o.Jobs, 100*o.HalfWidth, o.Doubted, 100*o.Rate(), h.coversAsClaimed(o))
		}
	}
	return t.done()
}

// takesOverASecond times a few seeds, since one may stop a round earlier than most.
func takesOverASecond(c coverage.Case, s coverage.Setting) bool {
	const seeds = 4
	ctx, cancel := context.WithTimeout(context.Background(), 2*seeds*time.Second)
	defer cancel()
	// An error that is not the deadline's comes again when the case is measured.
	return cpuTime(func() { _, _ = c.Measure(ctx, seeds, s.Precision, s.Controls) }) > seeds*time.Second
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
