package dag

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

var (
	_ limits.Theorist       = (*system)(nil)
	_ limits.HeavyEstimator = (*system)(nil)
	_ limits.LightEstimator = (*system)(nil)
	_ limits.Deriver        = (*system)(nil)
)

// The constants of eq. 3.4 of Varma and Makowski (1990).
const (
	quadraticA = "quadratic_a"
	quadraticB = "quadratic_b"
	quadraticC = "quadratic_c"
)

func (s *system) bottlenecks() limits.Bottlenecks {
	slowest := slices.Min(s.speeds)
	kept := make([]bool, len(s.speeds))
	for i, speed := range s.speeds {
		kept[i] = speed == slowest
	}
	return limits.NewBottlenecks(s.graph.Keep(kept), s.arrivals, s.service, slowest)
}

func (s *system) Diffusion() model.System { return s.bottlenecks().Diffusion() }

func (s *system) InfiniteWorkVariance() bool { return limits.InfiniteVariance(s.service) }

func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	if regime == limits.Heavy {
		return s.bottlenecks().Theory()
	}
	if !limits.Thins(s.arrivals) {
		return nil
	}
	var results []model.Result
	if response, ok := s.lightResponse(); ok {
		results = append(results, limits.Exact(limits.LightResponse, response))
	}
	if slope, ok := s.lightSlope(); ok && s.poisson() && !math.IsInf(slope, 1) {
		results = append(results, limits.Exact(limits.LightSlope, slope))
	}
	return results
}

func (s *system) lightResponse() (float64, bool) {
	switch {
	case s.graph.Depth() == 1 && s.homogeneous() && dist.IsExponential(s.service):
		return queue.Harmonic(len(s.graph)) * s.service.Mean() / s.speeds[0], true
	case s.inRow(), dist.SCV(s.service) == 0:
		return slices.Max(s.graph.Finishes(s.taskMeans())), true
	case dist.IsExponential(s.service):
		return s.emptyResponse()
	}
	return 0, false
}

// lightSlope differentiates the exact means at arrival rate 0.
func (s *system) lightSlope() (float64, bool) {
	means := s.taskMeans()
	switch {
	case len(s.graph) == 1:
		return s.service.Moment(2) / (2 * s.speeds[0] * s.speeds[0]), true
	case dist.SCV(s.service) == 0:
		// The leading job holds a node for its task's time, and a job behind it can afford the node's slack.
		through := s.graph.Through(means)
		longest, overlap := slices.Max(through), 0.0
		for i, mean := range means {
			overlap = max(overlap, mean-(longest-through[i]))
		}
		return overlap * overlap / 2, true
	case s.inRow() && dist.IsExponential(s.service):
		slope := 0.0
		for _, mean := range means {
			slope += mean * mean
		}
		return slope, true
	case s.graph.Depth() == 1 && s.homogeneous() && dist.IsExponential(s.service):
		return queue.VarmaMakowski(len(means)) * means[0] * means[0], true
	case dist.IsExponential(s.service):
		return s.exponentialLightSlope()
	}
	return 0, false
}

func (s *system) DeriveLimits(known limits.Known) []model.Result {
	b := s.bottlenecks()
	results := b.Guesses(known)
	exponential, haveExponential := known(exponentialSlope, limits.TwoJobMethod)
	hyperexponential, haveHyperexponential := known(hyperexponentialSlope, limits.TwoJobMethod)
	if !haveExponential || !haveHyperexponential {
		return results
	}
	// By eq. 3.3, a slope over one queue's is the quadratic's value; the paper takes β = 0.0098 for 0.
	q := limits.QuadraticThrough(hyperexponential/oneQueueHyperexponentialSlope, exponential)
	constant := func(name string, value float64) model.Result {
		return model.Result{Metric: name, Method: limits.QuadraticMethod, Kind: model.Approximation, Value: value}
	}
	results = append(results, constant(quadraticA, q.A), constant(quadraticB, q.B), constant(quadraticC, q.C))
	return append(results, q.Limit(limits.QuadraticMethod, b)...)
}

func (s *system) Interpolate(known limits.Known) []model.Result {
	return limits.Interpolations(known, s.DeriveLimits(known), s.load)
}
