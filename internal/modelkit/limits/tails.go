package limits

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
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

// lightMetrics says whether the light-traffic limits of a class are finite, and whether the intervals
// of their estimates can be trusted.
//
// Let task times have the tail x^−α. A job that is alone is late only if Spare + 1 of its tasks are,
// which multiplies α by as much. The slope is a mean of squared times, as a mean wait is, so the same
// laws make it infinite or hard to estimate.
func (p Pairs) lightMetrics(class Class) (response, slope model.Metric) {
	const rounding = 1e-8
	response = model.Metric{Name: class.Prefix + LightResponse, Stability: model.Stable}
	slope = model.Metric{Name: class.Prefix + LightSlope, Stability: model.Stable}
	jobIndex := float64(p.Spare+1) * queue.TailIndex(p.Service)
	if jobIndex <= 2+rounding {
		stability.DoubtAlways(&response, "a job's time has infinite variance")
	} else if math.IsInf(jobIndex, 1) && p.Spare == 0 {
		stability.DoubtMoments(&response, queue.MomentsOf(p.Service)) // long tasks may be too rare to be seen
	}
	switch {
	case p.Cancels && p.Spare > 0:
		// A task holds its server no longer than its job lasts, and that time has a finite variance.
		if jobIndex <= 4+rounding {
			stability.DoubtAlways(&slope, "a job's time has an infinite fourth moment")
		}
	case stability.WaitTailIndex(p.Service, max(class.Blockers, 1)) <= 1:
		slope.Stability = model.Infinite
		slope.Note = "service times have so heavy a tail that the mean response is infinite at any load, or rises faster than any straight line; ask for quantiles at a load, or use a lighter tail"
	default:
		stability.DoubtLaw(&slope, p.Service)
	}
	return response, slope
}
