package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/testkit/coverage"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/dag"
	"github.com/forksweep/forksweep/model/forkjoin"
)

func init() {
	register("limits", "CPU time to the heavy-traffic limit of the seven-task network within 0.5%, by both methods", compareLimits)
	register("known-limits", "how often the diffusion's 95% intervals at 0.5% hold four known heavy-traffic limits, over seeds", coverKnownLimits)
}

func coverKnownLimits(h *harness) error {
	// With fewer seeds, chance alone would often take a true 95% out of the target's range.
	const seeds, precision = 1000, 0.005
	t := newTable("system", "limit", "half-width", "mean error", "covered", "target")
	for _, c := range []struct {
		name   string
		model  model.Model
		params []string
		limit  float64
	}{
		{"two M/M/1 in parallel", forkjoin.Model, []string{"servers=2"}, 11.0 / 8},
		{"four parallel, clocked arrivals", forkjoin.Model, []string{"servers=4", "arrivals=deterministic(mean=1)"}, 25.0 / 12 / 2},
		{"seven tasks of constant time", dag.Model, []string{sevenTasks.arg(), "service=deterministic(mean=1)"}, 0.5},
		{"three M/M/1 in a row", dag.Model, []string{"graph=a>b>c"}, 3},
	} {
		point := coverage.Case{Name: c.name, Model: c.model, Params: c.params, Method: engine.Diffusion, Metric: limits.HeavyLimit, Truth: c.limit}
		o, err := point.Measure(context.Background(), seeds, precision, true)
		if err != nil {
			return err
		}
		t.row("%s\t%.6g\t%.2g%%\t%+.4f%% ± %.4f%%\t%.1f%% of %d\t%s", c.name, c.limit, 100*o.HalfWidth, 100*o.Bias, 100*1.96*o.BiasStdErr, 100*o.Rate(), o.Runs,
			h.coversAsClaimed(o))
	}
	return t.done()
}

func compareLimits(h *harness) error {
	t := newTable("compute", "CPU s", "target", "method", "heavy_traffic_limit")
	var values, halfWidths []float64
	for _, c := range []struct{ compute, method string }{{"heavy-traffic", "diffusion"}, {"heavy-traffic,extrapolation", "extrapolation"}} {
		o, err := h.sweep("", "model=dag", sevenTasks.arg(), "compute="+c.compute, "precision=0.5%", "--slots", "1")
		if err != nil {
			return err
		}
		rows, err := h.summary(o.dir)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(rows, func(r row) bool { return r["method"] == c.method && r["status"] == "ok" })
		if i < 0 {
			return fmt.Errorf("no finished %s row among %v", c.method, rows)
		}
		value, halfWidth := rows[i].number("value"), rows[i].halfWidth()
		values, halfWidths = append(values, value), append(halfWidths, halfWidth)
		t.row("%s\t%.2f\t%s\t%s\t%.3f ± %.3f", c.compute, o.cpu.Seconds(), h.atMost(o.cpu.Seconds(), 20), c.method, value, halfWidth)
	}
	apart := math.Abs(values[0]-values[1]) / (math.Hypot(halfWidths[0], halfWidths[1]) / 1.96)
	t.row("\t\t%s\tdifference\t%.1f standard errors", h.atMost(apart, 3), apart)
	return t.done()
}
