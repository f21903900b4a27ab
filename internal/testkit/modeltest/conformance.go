package modeltest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// falseAlarm is the nominal chance that a correct model fails a run of the suite. It is shared
// out among all of the run's comparisons (Bonferroni).
const falseAlarm = 1e-4

// A Suite holds a model to the contract of package model, at random parameters.
type Suite struct {
	// Seed picks the parameters and the streams.
	Seed int64
	// Points is how many sets of parameters to try.
	Points int
	// Values lists, by parameter, the texts to choose from. Any other parameter gets small values
	// that suit its type and limits; free text has only its default and its example.
	Values map[string][]string
}

// A Rule is a part of the contract.
type Rule string

// The rules.
const (
	// Described: every parameter, metric and method is in the Description, and results are well formed.
	Described Rule = "described"
	// Deterministic: plans, theory and replications are functions of parameters and streams.
	Deterministic Rule = "deterministic"
	// StabilityMarked: metrics turn Unstable at their Saturation, and those marked Stable do not drift.
	StabilityMarked Rule = "stability"
	// KindsHold: exact values and bounds agree with each other and with the raw simulation.
	KindsHold Rule = "kinds"
	// ControlsUnbiased: controls have mean zero, and leave the estimates where they were.
	ControlsUnbiased Rule = "controls"
)

// A Violation is a rule broken at some parameters.
type Violation struct {
	Rule           Rule
	Params, Detail string
}

// An Outcome is what a run of the suite found, and how much it looked at.
type Outcome struct {
	Violations []Violation
	// Compared counts, by method, the exact values and bounds that met a simulated value.
	Compared map[string]int
}

// Conform fails the test for each violation.
func (s Suite) Conform(t *testing.T, m model.Model) {
	t.Helper()
	outcome, err := s.Run(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range outcome.Violations {
		t.Errorf("%s: %s\n\tat %s", v.Rule, v.Detail, v.Params)
	}
	t.Logf("compared with simulation: %v", outcome.Compared)
}

// Run checks a model. It returns an error if it could not.
func (s Suite) Run(ctx context.Context, m model.Model) (*Outcome, error) {
	schema, err := param.NewSchema(m)
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{Compared: map[string]int{}}
	description := m.Describe()
	checkDescription(description, outcome)

	picker := picker{schema: schema, values: s.Values, random: rand.New(rand.NewPCG(uint64(s.Seed), 0))}
	trials := make([]*trial, s.Points)
	comparisons := 0
	for i := range trials {
		t, err := picker.trial()
		if err != nil {
			return nil, err
		}
		t.outcome, t.seed = outcome, s.Seed
		t.theory, t.lightTheory = t.solve(engine.Theory), t.solve(engine.LightTheory)
		// Each metric is also checked for drift, and against its controlled estimate.
		comparisons += len(t.theory) + len(t.lightTheory) + len(t.plan.Controls) + 2*len(t.plan.Metrics)
		trials[i] = t
	}
	for _, t := range trials {
		t.confidence = 1 - falseAlarm/float64(comparisons)
		t.checkDescribed(description)
		t.checkSaturations()
		t.checkOrder()
		for _, check := range []func(context.Context) error{t.checkDeterminism, t.checkSimulation, t.checkLightTraffic} {
			if err := check(ctx); err != nil {
				return nil, fmt.Errorf("%s: %w", t.params(), err)
			}
		}
	}
	return outcome, nil
}

// A trial is one set of parameters under test.
type trial struct {
	set                 param.Set
	system              model.System
	plan                model.Plan
	theory, lightTheory []model.Result
	seed                int64
	confidence          float64 // of each comparison
	outcome             *Outcome
}

// trialQuantiles are far enough from the tail for short runs.
var trialQuantiles = []float64{0.5, 0.9}

func (t *trial) solve(method engine.Method) []model.Result {
	if !engine.HasTheory(method, t.system) {
		return nil
	}
	return engine.Solve(&engine.Spec{Method: method, Quantiles: trialQuantiles}, t.system)
}

func (t *trial) params() string {
	return strings.ReplaceAll(strings.TrimSpace(t.set.Key()), "\n", "; ")
}

// violates records a violation, unless other parameters have shown the very same.
func (t *trial) violates(rule Rule, format string, args ...any) {
	detail := fmt.Sprintf(format, args...)
	if !slices.ContainsFunc(t.outcome.Violations, func(v Violation) bool { return v.Detail == detail }) {
		t.outcome.Violations = append(t.outcome.Violations, Violation{rule, t.params(), detail})
	}
}
