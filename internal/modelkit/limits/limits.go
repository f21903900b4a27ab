// Package limits estimates how a system behaves as its load tends to zero (light traffic) or to
// saturation (heavy traffic). It defines the optional interfaces by which a model offers these
// limits, and the estimators that the models share. docs/background/limits.md explains the methods.
//
// The limits do not depend on the load. The System that is asked for them was built at an
// arbitrary load, which it must ignore.
//
// It may import model and the levels below it, and knows no model by name.
package limits

import "github.com/forksweep/forksweep/model"

// A Regime is the end of the range of loads at which a limit is taken.
type Regime string

// The regimes, spelled as in an experiment's compute list.
const (
	Heavy Regime = "heavy-traffic"
	Light Regime = "light-traffic"
)

// Theorist is a System that knows formulas for its limits. The heavy-traffic ones also serve the
// coordinator to check an extrapolation, so they must be cheap.
type Theorist interface {
	LimitTheory(Regime) []model.Result
}

// HeavyEstimator is a System that can simulate its limiting process (method "diffusion").
type HeavyEstimator interface {
	// Diffusion returns a system whose metrics are [class_]heavy_traffic_limit, or nil to leave
	// the limit to extrapolation. A metric that is Infinite says that there is no such limit.
	Diffusion() model.System
}

// WorkDescriber is a System that knows the work which a job leaves at its bottlenecks.
type WorkDescriber interface {
	// InfiniteWorkVariance reports whether that work has infinite variance, in which case there is
	// no heavy-traffic limit. Cancelling can make it finite where that of a task's law is not.
	InfiniteWorkVariance() bool
}

// LightEstimator is a System that can sample pairs of jobs (method "two-job").
type LightEstimator interface {
	// TwoJobs returns a system whose metrics are [class_]light_traffic_response and, under Poisson
	// arrivals, [class_]light_traffic_slope; or nil.
	TwoJobs() model.System
}

// Known finds a finished load-free value by metric and method.
type Known func(metric, method string) (value float64, ok bool)

// Deriver is a System that makes further rows out of its load-free values, whenever a sweep
// computes any. It runs on the coordinator, so it must be cheap.
type Deriver interface {
	// DeriveLimits gives rows that do not depend on the load.
	DeriveLimits(Known) []model.Result
	// Interpolate gives rows for the system's own load.
	Interpolate(Known) []model.Result
}

// A Network is a fork-join network, which has every method of this package.
type Network interface {
	Theorist
	HeavyEstimator
	WorkDescriber
	LightEstimator
	Deriver
}
