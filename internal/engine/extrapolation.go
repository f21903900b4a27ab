package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

// openSystem frees the load of an open model's point.
func openSystem(set param.Set, system model.System) limits.OpenSystem {
	open := limits.OpenSystem{System: system, Gaps: set.Law(param.Arrivals)}
	for _, p := range set.Schema.Params {
		if p.Type == model.Law {
			open.Laws = append(open.Laws, set.Law(p.Name))
		}
	}
	open.AtLoad = func(load float64) (model.System, error) {
		loaded, err := set.AtLoad(load)
		if err != nil {
			return nil, err
		}
		system, err := loaded.System()
		if err != nil {
			return nil, err
		}
		return planned{system, PlanOf(loaded, system)}, nil
	}
	return open
}

// CheckGoal is the goal of an ExtrapolationCheck. Twice the half-width keeps it a small part of the cost.
func (g Goal) CheckGoal() *Goal {
	g.Precision *= 2
	return &g
}

// CheckExtrapolation marks as imprecise each final finding of an Extrapolation that has not settled.
// That is one which differs by more than chance from the system's exact limit or, where it has none,
// from the finding of the ExtrapolationCheck. Only the first can catch a queue that is so nearly a
// bottleneck that it acts as one at every simulated load.
func CheckExtrapolation(findings, checks []Finding, system model.System, confidence float64) {
	var formulas []model.Result
	if theorist, ok := system.(limits.Theorist); ok {
		formulas = theorist.LimitTheory(limits.Heavy)
	}
	for i := range findings {
		if f := &findings[i]; finite(f.High - f.Low) {
			if doubt := unsettled(*f, checks, formulas, confidence); doubt != "" {
				f.Doubt(doubt)
			}
		}
	}
}

func unsettled(f Finding, checks []Finding, formulas []model.Result, confidence float64) (doubt string) {
	const standardErrors, formulaError = 4, 1e-8
	stdErr := func(f Finding) float64 { return (f.High - f.Low) / 2 / stats.StudentT(confidence, firstRound*Lanes) }
	differs := func(value, itsStdErr float64) bool {
		own := stdErr(f)
		return math.Abs(f.Value-value) > standardErrors*math.Sqrt(float64(own*own)+float64(itsStdErr*itsStdErr))
	}
	if i := slices.IndexFunc(formulas, func(r model.Result) bool { return r.Metric == f.Metric && r.Kind == model.Exact }); i >= 0 {
		if exact := formulas[i].Value; differs(exact, formulaError*exact) {
			return fmt.Sprintf("the extrapolation has not settled: the exact limit is %.4g; use the exact row", exact)
		}
		return ""
	}
	i := slices.IndexFunc(checks, func(c Finding) bool { return c.Metric == f.Metric && finite(c.High-c.Low) })
	if i < 0 {
		return "the run that tests whether the extrapolation has settled gave no interval; raise max_jobs, or see the log if it failed"
	}
	if check := checks[i]; differs(check.Value, stdErr(check)) {
		return fmt.Sprintf("the extrapolation has not settled: from lower loads it gives %.4g; use the limit of another method, "+
			"or simulate loads ever nearer to saturation until (1 − load) × mean levels off", check.Value)
	}
	return ""
}
