package dag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

var _ limits.Network = (*system)(nil)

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
	return limits.NewBottlenecks(s.graph.Keep(kept), s.Point, slowest)
}

func (s *system) Diffusion() model.System { return s.bottlenecks().Diffusion() }

func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	if regime == limits.Heavy {
		return s.bottlenecks().Theory()
	}
	response, slope := s.exactLightLimits()
	return limits.ExactLight("", limits.ClosedForm, s.Arrivals, response, slope)
}

// exactLightLimits gives the mean response at arrival rate 0 and its derivative, or NaN for either
// where no formula is known.
func (s *system) exactLightLimits() (response, slope float64) {
	means, exponential := s.taskMeans(), dist.IsExponential(s.Service)
	longest := slices.Max(s.graph.Finishes(means))
	switch {
	case len(s.graph) == 1:
		return longest, s.Service.Moment(2) / (2 * s.speeds[0] * s.speeds[0])
	case dist.SCV(s.Service) == 0:
		// The leading job holds a node for its task's time. That delays the next job by what exceeds the node's slack.
		overlap := 0.0
		for i, through := range s.graph.Through(means) {
			overlap = max(overlap, means[i]-(longest-through))
		}
		return longest, overlap * overlap / 2
	case s.inRow() && exponential:
		return longest, floats.Dot(means, means)
	case s.inRow():
		return longest, math.NaN()
	case exponential && s.graph.Depth() == 1 && s.homogeneous():
		return queue.Harmonic(len(means)) * means[0], queue.VarmaMakowski(len(means)) * means[0] * means[0]
	case exponential:
		return orNaN(s.emptyResponse()), orNaN(s.exponentialLightSlope())
	}
	return math.NaN(), math.NaN()
}

func orNaN(value float64, known bool) float64 {
	if !known {
		return math.NaN()
	}
	return value
}

func (s *system) DeriveLimits(known limits.Known) []model.Result {
	b := s.bottlenecks()
	results := b.ApproximateLimits(known)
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
	return limits.Interpolations(known, s.DeriveLimits(known), s.Load)
}
