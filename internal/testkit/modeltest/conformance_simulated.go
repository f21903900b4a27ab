package modeltest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

const (
	trialReplications = 128
	// roundingSlack is for values that are zero but for rounding.
	roundingSlack = 1e-9
	// sketchSlack is the relative error allowed to a quantile from the sketch.
	sketchSlack = 1e-3
	// runaway is how much the second halves of replications must exceed the first, over their mean,
	// to count as drift and not as a short warm-up. A queue that grows steadily shows about 0.9.
	runaway = 0.25
)

func trialJobs(plan model.Plan) int64 { return int64(min(max(2048, 48*plan.Relaxation), 1e12)) }

func (t *trial) prepare(method engine.Method, system model.System, jobs int64, sketch bool) *engine.SimulatedWork {
	return engine.NewSimulatedWork(t.set, system, engine.Spec{Method: method, Params: t.set.Key(), Seed: t.seed, Jobs: jobs, Sketch: sketch})
}

// checkDeterminism builds the system again, and has it run one block twice at once and once with sketches.
func (t *trial) checkDeterminism(ctx context.Context) error {
	const jobs = 301 // not a multiple of any block size
	twin, err := newTrial(t.set)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(t.plan, twin.plan) {
		t.violates(Deterministic, "the plan is first %+v, then %+v", t.plan, twin.plan)
	}
	// Printing compares NaN with NaN.
	if first, again := fmt.Sprint(t.theory), fmt.Sprint(twin.solve(engine.Theory)); first != again {
		t.violates(Deterministic, "theory gives first %s, then %s", first, again)
	}

	var blocks [4]*engine.Block
	var errs [len(blocks)]error
	var running sync.WaitGroup
	for i, system := range []model.System{t.system, twin.system, twin.system, twin.system} {
		running.Go(func() {
			blocks[i], errs[i] = t.prepare(engine.Simulation, system, jobs, i == len(blocks)-1).Run(ctx, 0)
		})
	}
	running.Wait()
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	for _, block := range blocks[1:] {
		if !slices.Equal(block.Measures, blocks[0].Measures) || !slices.Equal(block.Controls, blocks[0].Controls) {
			t.violates(Deterministic, "the same streams give other replications on a second run, or with quantiles")
			break
		}
	}
	return nil
}

func (t *trial) goal(controlled bool) *engine.Goal {
	return &engine.Goal{Confidence: t.confidence, Replications: trialReplications, MaxJobs: math.MaxInt64,
		ControlVariates: controlled, Quantiles: trialQuantiles}
}

// checkSimulation runs a fixed amount of work, so that no stopping rule colours the intervals.
func (t *trial) checkSimulation(ctx context.Context) error {
	simulated := t.prepare(engine.Simulation, t.system, trialJobs(t.plan), true)
	raw, blocks, err := simulated.Complete(ctx, simulated.Judge(t.goal(false)))
	if err != nil {
		return err
	}
	t.checkKinds(t.theory, raw, t.plan)
	t.checkDrift(blocks)

	for c, name := range t.plan.Controls {
		mean := meanOver(blocks, func(b *engine.Block, lane int) float64 { return b.Controls[lane*len(t.plan.Controls)+c] })
		if halfWidth := mean.HalfWidth(t.confidence); math.Abs(mean.Value) > halfWidth+roundingSlack {
			t.violates(ControlsUnbiased, "control %s has mean %.4g ± %.2g, not 0", name, mean.Value, halfWidth)
		}
	}
	for i, controlled := range simulated.Judge(t.goal(true)).Decide(blocks).Findings {
		slack := numericalSlack * math.Abs(raw[i].Value)
		if controlled.Low > raw[i].High+slack || controlled.High < raw[i].Low-slack {
			t.violates(ControlsUnbiased, "%s is %s with controls and %s without", raw[i].Metric, interval(controlled), interval(raw[i]))
		}
	}
	return nil
}

// checkLightTraffic holds the formulas for the light-traffic limit against the two-job estimator.
func (t *trial) checkLightTraffic(ctx context.Context) error {
	const pairs = 256
	system := engine.Simulator(engine.TwoJob, t.set, t.system)
	if system == nil || len(t.lightTheory) == 0 {
		return nil
	}
	plan := engine.PlanOf(t.set, system)
	simulated := t.prepare(engine.TwoJob, system, pairs, false)
	findings, _, err := simulated.Complete(ctx, simulated.Judge(t.goal(false)))
	t.checkKinds(t.lightTheory, findings, plan)
	return err
}

func (t *trial) checkKinds(results []model.Result, simulated []engine.Finding, plan model.Plan) {
	for _, r := range results {
		i := slices.IndexFunc(simulated, func(f engine.Finding) bool { return f.Metric == r.Metric })
		if i < 0 || r.Kind == model.Approximation || math.IsNaN(r.Value) || math.IsNaN(simulated[i].Low) {
			continue
		}
		f, slack := simulated[i], numericalSlack
		if !slices.ContainsFunc(plan.Metrics, func(m model.Metric) bool { return m.Name == r.Metric }) {
			slack = sketchSlack
		}
		slack = slack*math.Abs(f.Value) + roundingSlack
		t.outcome.Compared[r.Method]++
		if claimsAtLeast(r) && r.Value > f.High+slack || claimsAtMost(r) && r.Value < f.Low-slack {
			t.violates(KindsHold, "%s: %s (%s) is %.7g, and the simulation gives %s", r.Metric, r.Method, r.Kind, r.Value, interval(f))
		}
	}
}

func (t *trial) checkDrift(blocks []*engine.Block) {
	for m, metric := range t.plan.Metrics {
		if metric.Stability != model.Stable {
			continue
		}
		measure := func(b *engine.Block, lane int) engine.Measure { return b.Measures[lane*len(t.plan.Metrics)+m] }
		level := meanOver(blocks, func(b *engine.Block, lane int) float64 { return measure(b, lane).Value })
		trend := meanOver(blocks, func(b *engine.Block, lane int) float64 { return measure(b, lane).Trend })
		if trend.Value-trend.HalfWidth(t.confidence) > runaway*math.Abs(level.Value) {
			t.violates(StabilityMarked, "%s is marked stable, but grows by %.0f%% between the halves of a run", metric.Name, 100*trend.Value/level.Value)
		}
	}
}

// meanOver averages a number over all replications, which are of one length.
func meanOver(blocks []*engine.Block, of func(b *engine.Block, lane int) float64) stats.Estimate {
	var samples []stats.Sample
	for _, block := range blocks {
		for lane := range engine.Lanes {
			samples = append(samples, stats.Sample{Value: of(block, lane), Weight: 1, Length: 1})
		}
	}
	return stats.Mean(samples)
}

func interval(f engine.Finding) string {
	return fmt.Sprintf("%.7g (%.7g to %.7g)", f.Value, f.Low, f.High)
}
