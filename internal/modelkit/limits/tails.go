package limits

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// InfiniteVariance reports whether a law has no finite variance.
func InfiniteVariance(law dist.Law) bool { return math.IsInf(law.Moment(2), 1) }

// noLimit is a heavy-traffic limit where the gaps, or the work at a bottleneck, have infinite variance.
func noLimit(name string) model.Metric {
	return model.Metric{Name: name, Stability: model.Infinite,
		Note: "no heavy-traffic limit: with infinite variance in task times or gaps, (1 − load) × mean response grows without bound"}
}

// lightMetrics says whether the light-traffic limits of a class are finite, and whether their
// estimates have the finite variance that an interval needs.
//
// Let task times have the tail x^−α. A job that is alone is late only if Spare + 1 of its tasks are,
// which multiplies α by as much. The rest of a task in progress has the tail x^−(α−1) (Pakes 1975),
// so a wait behind b such tasks has the tail x^−b(α−1), and a finite mean just where b(α−1) > 1.
// The slope is a mean of squared times, so its estimate needs their fourth moment.
func (p Pairs) lightMetrics(class Class) (response, slope model.Metric) {
	const rounding = 1e-8
	response = model.Metric{Name: class.Prefix + LightResponse, Stability: model.Stable}
	slope = model.Metric{Name: class.Prefix + LightSlope, Stability: model.Stable}
	taskIndex := queue.TailIndex(p.Service)
	jobIndex := float64(p.Spare+1) * taskIndex
	if p.Cancels {
		taskIndex = jobIndex // a task holds its server no longer than its job lasts
	}
	if jobIndex <= 2+rounding {
		response.Note = "task times have infinite variance, so the interval may be too narrow and the value too low; prefer an exact row, if there is one"
	}
	switch {
	case float64(max(class.Blockers, 1))*(taskIndex-1) <= 1+rounding:
		slope.Stability = model.Infinite
		slope.Note = "task times have so heavy a tail that the mean response is infinite at any load, or rises faster than any straight line; ask for quantiles at a load, or use a lighter tail"
	case taskIndex <= 4+rounding:
		slope.Note = "task times have no finite fourth moment, so the interval may be too narrow and the value too low; prefer an exact row, if there is one"
	}
	return response, slope
}
