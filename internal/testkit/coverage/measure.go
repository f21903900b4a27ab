package coverage

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// A Setting is what a user chooses about a run.
type Setting struct {
	Precision float64
	Controls  bool
}

// An Outcome sums up the runs of one case.
type Outcome struct {
	// Runs counts those with the status ok, and Doubted the others.
	Runs, Covered, Doubted int
	// Bias is the mean error, and BiasStdErr its standard error, both over the truth.
	Bias, BiasStdErr float64
	// HalfWidth is the mean over the truth, and Jobs the mean of a run.
	HalfWidth, Jobs float64
}

// Rate is the share of the intervals that held the truth.
func (o Outcome) Rate() float64 { return float64(o.Covered) / float64(o.Runs) }

// Measure runs a case at 95% confidence under seeds 1 to seeds, with the streams that a sweep would use.
func (c Case) Measure(ctx context.Context, seeds int, precision float64, controls bool) (Outcome, error) {
	outcomes, err := c.MeasureEach(ctx, seeds, []Setting{{precision, controls}})
	if err != nil {
		return Outcome{}, err
	}
	return outcomes[0], nil
}

// MeasureEach is Measure for several settings. They share each seed's blocks, as runs in one directory do.
func (c Case) MeasureEach(ctx context.Context, seeds int, settings []Setting) ([]Outcome, error) {
	schema, err := param.NewSchema(c.Model)
	if err != nil {
		return nil, err
	}
	set, err := schema.Decode(strings.Join(c.Params, "\n"), nil)
	if err != nil {
		return nil, err
	}
	if c.Truth == 0 {
		if c.Truth, err = c.exact(set); err != nil {
			return nil, err
		}
	}
	findings, errs := make([][]engine.Finding, len(settings)), make([]error, runtime.GOMAXPROCS(0))
	for s := range findings {
		findings[s] = make([]engine.Finding, seeds)
	}
	var group sync.WaitGroup
	for w := range errs {
		group.Go(func() {
			for i := w; i < seeds; i += len(errs) {
				stored := engine.StoredBlocks{}
				for s, setting := range settings {
					if findings[s][i], errs[w] = c.run(ctx, set, int64(i+1), setting, stored); errs[w] != nil {
						return
					}
				}
			}
		})
	}
	group.Wait()
	outcomes := make([]Outcome, len(settings))
	for s := range outcomes {
		outcomes[s] = c.sum(findings[s])
	}
	return outcomes, errors.Join(errs...)
}

func (c Case) exact(set param.Set) (float64, error) {
	system, err := set.System()
	if err != nil {
		return 0, err
	}
	for _, r := range engine.Solve(&engine.Spec{Method: engine.Theory}, system) {
		if r.Metric == c.Metric && r.Kind == model.Exact {
			return r.Value, nil
		}
	}
	return 0, fmt.Errorf("%s has no exact %s", c.Name, c.Metric)
}

func (c Case) run(ctx context.Context, set param.Set, seed int64, setting Setting, stored engine.StoredBlocks) (engine.Finding, error) {
	goal := &engine.Goal{Precision: setting.Precision, Confidence: 0.95, MaxJobs: 1e10, ControlVariates: setting.Controls,
		Quantiles: c.Quantiles, Deadlines: c.Deadlines, QuantilePrecision: c.QuantilePrecision, SharePrecision: 0.05, Replications: c.Replications}
	system, err := set.System()
	if err != nil {
		return engine.Finding{}, err
	}
	system = engine.Simulator(c.Method, set, system)
	spec := engine.Spec{Method: c.Method, Params: set.SimulationKey(), Seed: seed, Jobs: c.Jobs, Sketch: goal.HasTargets()}
	simulated := engine.NewSimulatedWork(set, system, spec)
	goal, tail := simulated.SplitTails(set, goal)
	if tail != nil {
		simulated, goal = tail.SimulatedWork, tail.Goal // a case has one target
	}
	simulated = simulated.FirstWork(goal)
	findings, _, err := simulated.Resume(ctx, simulated.Judge(goal), stored)
	if err != nil {
		return engine.Finding{}, err
	}
	i := slices.IndexFunc(findings, func(f engine.Finding) bool { return f.Metric == c.Metric })
	if i < 0 {
		return engine.Finding{}, fmt.Errorf("%s, seed %d: no %s in %v", c.Name, seed, c.Metric, findings)
	}
	return findings[i], nil
}

func (c Case) sum(findings []engine.Finding) Outcome {
	all := len(findings)
	findings = slices.DeleteFunc(findings, func(f engine.Finding) bool { return f.Status != engine.OK })
	o, n := Outcome{Runs: len(findings), Doubted: all - len(findings)}, float64(len(findings))
	var squares float64
	for _, f := range findings {
		if f.Low <= c.Truth && c.Truth <= f.High {
			o.Covered++
		}
		relative := f.Value/c.Truth - 1
		o.Bias += relative / n
		squares += relative * relative / n
		o.HalfWidth += (f.High - f.Low) / 2 / c.Truth / n
		o.Jobs += float64(f.Jobs) / n
	}
	o.BiasStdErr = math.Sqrt(max(squares-o.Bias*o.Bias, 0) / (n - 1))
	return o
}
