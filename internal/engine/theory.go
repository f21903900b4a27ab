package engine

import (
	"errors"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/model"
)

// quantileTheory is the name under which a model revises only the quantiles of its Theory. Runs that
// ask for none keep their ids.
const quantileTheory Method = "quantile-theory"

// TheorySpec says what a method that is not simulated computes at a point, for a run that asks for
// these quantiles and deadlines.
func TheorySpec(method Method, set param.Set, quantiles []float64, deadlines []deadline.Deadline) Spec {
	spec := Spec{Method: method, Params: set.Key(), Revision: Revision(method, set)}
	if method != Theory {
		return spec
	}
	spec.Quantiles, spec.Deadlines = quantiles, deadlines
	if len(quantiles) > 0 {
		spec.Revision += Revision(quantileTheory, set)
	}
	return spec
}

func deadlineTheory(spec *Spec, system model.System) []model.Result {
	if theorist, ok := system.(deadline.Theorist); ok && len(spec.Deadlines) > 0 {
		return theorist.DeadlineTheory(spec.Deadlines)
	}
	return nil
}

func checkDeadlines(deadlines []deadline.Deadline) error {
	for i, d := range deadlines {
		if !(d.Value >= 0) || i >= maxQuantiles {
			return errors.New("the deadlines are out of range")
		}
	}
	return nil
}
