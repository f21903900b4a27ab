package modeltest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// Fingerprints runs each simulated method briefly at the suite's random points. It returns a line
// for each, with a hash of the schedule, the replications and the estimates made from them.
// The lines must be the same on every CPU and architecture.
func (s Suite) Fingerprints(ctx context.Context, m model.Model) ([]string, error) {
	schema, err := param.NewSchema(m)
	if err != nil {
		return nil, err
	}
	picker := picker{schema: schema, values: s.Values, random: rand.New(rand.NewPCG(uint64(s.Seed), 0))}
	var lines []string
	for range s.Points {
		t, err := picker.trial()
		if err != nil {
			return nil, err
		}
		for _, method := range []engine.Method{engine.Simulation, engine.Diffusion, engine.Extrapolation, engine.TwoJob} {
			system := engine.Simulator(method, t.set, t.system)
			if system == nil {
				continue
			}
			hash, err := fingerprint(ctx, method, t.set, system)
			if err != nil {
				return nil, fmt.Errorf("%s at %s: %w", method, t.params(), err)
			}
			lines = append(lines, fmt.Sprintf("%x %s by %s at %s", hash[:8], schema.Name, method, t.params()))
		}
	}
	return lines, nil
}

func fingerprint(ctx context.Context, method engine.Method, set param.Set, system model.System) ([]byte, error) {
	plan := engine.PlanOf(set, system)
	// Costly jobs get shorter runs, which keeps an emulator to milliseconds.
	jobs := int64(min(max(2e4/plan.Cost, 2), 301))
	simulated := engine.NewSimulatedWork(set, system, engine.Spec{Method: method, Params: set.Key(), Jobs: jobs, FixedWarmup: true, Warmup: jobs / 8, Sketch: true})
	goal := &engine.Goal{Confidence: 0.95, Replications: 64, MaxJobs: 1e10, ControlVariates: true, Quantiles: trialQuantiles}
	findings, blocks, err := simulated.Complete(ctx, simulated.Judge(goal))
	if err != nil {
		return nil, err
	}
	hash := sha256.New()
	// Floats print with enough digits to tell any two apart.
	fmt.Fprintln(hash, simulated.Schedule, findings)
	for _, block := range blocks {
		fmt.Fprintln(hash, *block)
	}
	return hash.Sum(nil), nil
}
