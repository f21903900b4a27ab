// Package open holds what every open model reads from its parameters: the arrival process, the law
// of a task's time and the load.
//
// It may import model and the levels below it.
package open

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

// A Point is the part of a system that all open models have. Their systems embed it.
type Point struct {
	Arrivals
	// Service is the law of a task's time at speed 1.
	Service dist.Law
	Load    float64
}

// Read takes the parameters of a point that has a load.
func Read(p model.Params) Point {
	return Point{Arrivals: ReadArrivals(p), Service: p.Law("service"), Load: p.Float("load")}
}

// MeanTask is the mean of the service law, for a model's Demand.
func MeanTask(p model.Params) (float64, error) {
	service := p.Law("service")
	if mean := service.Mean(); !(mean > 0) || math.IsInf(mean, 1) {
		return 0, model.Invalid("service", "%s has mean %g; a load needs a mean that is positive and finite", service, mean)
	}
	return service.Mean(), nil
}

// InfiniteWorkVariance implements limits.WorkDescriber, for a system that runs every task to its end.
func (p Point) InfiniteWorkVariance() bool { return math.IsInf(p.Service.Moment(2), 1) }

// NeverWaitsAt reports whether a server of this speed ends every task before the next job can arrive.
func (p Point) NeverWaitsAt(speed float64) bool {
	return p.Service.Quantile(1)/speed <= p.Gaps.Quantile(0)/(p.Rate*p.Gaps.Mean())
}
