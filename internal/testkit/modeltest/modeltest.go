// Package modeltest runs a model's simulation as a sweep would, for the model's tests.
package modeltest

import (
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// Params resolves parameters given as "name=value", in plain text with no expressions.
func Params(t testing.TB, m model.Model, params ...string) param.Set {
	t.Helper()
	schema, err := param.NewSchema(m)
	if err != nil {
		t.Fatal(err)
	}
	set, err := schema.Decode(strings.Join(params, "\n"), nil)
	if err != nil {
		t.Fatalf("%v: %v", params, err)
	}
	return set
}

// System builds a model at parameters given as for Params.
func System(t testing.TB, m model.Model, params ...string) model.System {
	t.Helper()
	system, err := Params(t, m, params...).System()
	if err != nil {
		t.Fatalf("%v: %v", params, err)
	}
	return system
}

// An Estimate is a simulated mean or quantile. Value is NaN where Status says that there is none.
type Estimate struct {
	Value, StdErr float64
	// Low and High are the 95% interval.
	Low, High    float64
	Status, Note string
	Jobs         int64
}

// Options are the settings of a simulation. Zero Confidence and MaxJobs are the experiment file's defaults.
type Options struct {
	engine.Goal
	// Seed picks the streams. They do not depend on the parameters, so two systems run under one
	// seed have common random numbers.
	Seed int64
	// Jobs goes with Goal.Replications.
	Jobs int64
}

// Simulate estimates each metric to a relative half-width, without control variates.
func Simulate(t testing.TB, system model.System, precision float64) map[string]Estimate {
	t.Helper()
	return Run(t, system, Options{Seed: 1, Goal: engine.Goal{Precision: precision}})
}

// SimulateControlled is Simulate with control variates.
func SimulateControlled(t testing.TB, system model.System, precision float64) map[string]Estimate {
	t.Helper()
	return Run(t, system, Options{Seed: 1, Goal: engine.Goal{Precision: precision, ControlVariates: true}})
}

// Run simulates a system and returns its means and quantiles by name.
func Run(t testing.TB, system model.System, o Options) map[string]Estimate {
	t.Helper()
	simulated, judge := Prepare(system, o)
	findings, _, err := simulated.Complete(t.Context(), judge)
	if err != nil {
		t.Fatal(err)
	}
	estimates := map[string]Estimate{}
	for _, f := range findings {
		estimates[f.Metric] = EstimateOf(f)
	}
	return estimates
}

// EstimateOf takes a finding's Student interval for a normal one, which overstates the error by about 2%.
func EstimateOf(f engine.Finding) Estimate {
	return Estimate{Value: f.Value, StdErr: (f.High - f.Low) / 2 / 1.96, Low: f.Low, High: f.High, Status: f.Status, Note: f.Note, Jobs: f.Jobs}
}

// Prepare readies a simulation for tests that need its blocks.
func Prepare(system model.System, o Options) (*engine.SimulatedWork, *engine.Judge) {
	if o.Confidence == 0 {
		o.Confidence = 0.95
	}
	if o.MaxJobs == 0 {
		o.MaxJobs = 1e10
	}
	spec := engine.Spec{Method: engine.Simulation, Seed: o.Seed, Jobs: o.Jobs, Sketch: o.HasTargets()}
	simulated := engine.NewSimulatedWork(param.Set{Schema: new(param.Schema)}, system, spec)
	return simulated, simulated.Judge(&o.Goal)
}

// Agree fails the test unless two values are within four combined standard errors.
func Agree(t testing.TB, what string, got Estimate, want, wantStdErr float64) {
	t.Helper()
	stdErr := math.Hypot(got.StdErr, wantStdErr)
	if !(math.Abs(got.Value-want) <= 4*stdErr+1e-9*math.Abs(want)) {
		t.Errorf("%s: got %.7g ± %.2g (%s %s), want %.7g ± %.2g: %.1f standard errors apart",
			what, got.Value, got.StdErr, got.Status, got.Note, want, wantStdErr, math.Abs(got.Value-want)/stdErr)
	}
}
