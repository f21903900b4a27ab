// Package stability says what is proved about the steady state of a queue, in the terms of a model's plan.
package stability

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Classify describes a mean response time that saturates at load 1, in a system where a job waits
// for all of its tasks. The mean is finite just where the service time has a finite variance
// (Kiefer and Wolfowitz 1956), and its estimate is asymptotically normal where it has a finite
// fourth moment (Asmussen 1992).
//
// Load 1 counts as unstable even where nothing varies: such a queue never works off a backlog.
func Classify(name string, load float64, arrivals, service dist.Law) model.Metric {
	metric := model.Metric{Name: name, Quantiles: true, Saturation: 1, Stability: model.Stable}
	switch {
	case load >= 1:
		metric.Stability = model.Unstable
		metric.Note = fmt.Sprintf("load %.6g leaves the busiest server no time to work off a backlog; keep load below 1", load)
	case math.IsInf(service.Moment(2), 1):
		metric.Stability = model.Infinite
		metric.Note = "service times have infinite variance, so the mean wait is infinite; ask for quantiles, or use a lighter tail"
	default:
		metric.Note = queue.TailNote(arrivals, service)
	}
	return metric
}
