package limits

import (
	"fmt"

	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// The methods of the heavy-traffic limits that Varma and Makowski (1990) propose.
const (
	// SlopeMethod is eq. 3.3: the limit is the light-traffic slope by load.
	SlopeMethod = "light-slope"
	// QuadraticMethod is eq. 3.4, with constants from light-traffic slopes.
	QuadraticMethod = "quadratic"
	// ParallelMethod is eq. 3.1, for parallel queues.
	ParallelMethod = "varma-makowski"
)

// The methods of the mean response between the limits, by where the heavy-traffic limit comes from.
const (
	slopeInterpolation     = "interpolation-slope"
	quadraticInterpolation = "interpolation-quadratic"
	diffusionInterpolation = "interpolation-diffusion"
)

// A Quadratic is eq. 3.4 of Varma and Makowski (1990): the heavy-traffic limit of a network of like
// queues, in units of one queue's, as A + Bβ + Cβ², where β is the arrivals' share of the variability.
type Quadratic struct{ A, B, C float64 }

// QuadraticThrough has the given values at β = 0 and β = ½. At β = 1 the tasks are constant, and any
// network has the limit of one queue.
func QuadraticThrough(atZero, atHalf float64) Quadratic {
	return Quadratic{A: atZero, B: 4*atHalf - 3*atZero - 1, C: 2 * (1 + atZero - 2*atHalf)}
}

// Limit evaluates the quadratic for a network's laws. It gives no result where they have no limit.
func (q Quadratic) Limit(method string, b Bottlenecks) []model.Result {
	if b.Correlated || !b.finite() {
		return nil
	}
	beta := b.arrivalShare()
	value := (q.A + beta*(q.B+beta*q.C)) * b.oneQueue()
	return []model.Result{{Metric: HeavyLimit, Method: method, Kind: model.Approximation, Value: value}}
}

// ApproximateLimits are those that need no constants of the graph: eq. 3.3, which is exact for an M/G/1
// queue and a conjecture for networks, and eq. 3.1 if the bottlenecks are parallel.
func (b Bottlenecks) ApproximateLimits(known Known) []model.Result {
	var results []model.Result
	if slope, ok := known.Best(LightSlope, TwoJobMethod); ok {
		results = append(results, model.Result{Metric: HeavyLimit, Method: SlopeMethod, Kind: model.Approximation, Value: slope / b.TaskMean})
	}
	if queues := b.Graph.Queues(); queues > 1 && b.Graph.Depth() == 1 {
		parallel := QuadraticThrough(queue.Harmonic(queues), queue.VarmaMakowski(queues))
		results = append(results, parallel.Limit(ParallelMethod, b)...)
	}
	return results
}

// Best finds a metric's exact value, or else its estimate by a method.
func (known Known) Best(metric, method string) (float64, bool) {
	if value, ok := known(metric, ClosedForm); ok {
		return value, true
	}
	return known(metric, method)
}

// Interpolations approximates the mean response at a fraction of the saturating arrival rate, with
// (1 − fraction) × mean linear between the light- and the heavy-traffic limit (eqs 3.12, 3.27 and
// 3.29). It gives one result for the diffusion's limit, and one for each derived limit that it knows.
func Interpolations(known Known, derived []model.Result, fraction float64) []model.Result {
	empty, ok := known.Best(LightResponse, TwoJobMethod)
	if !ok || fraction >= 1 {
		return nil
	}
	var results []model.Result
	interpolate := func(method string, limit float64) {
		results = append(results, model.Result{
			Metric: responseMean, Method: method, Kind: model.Approximation,
			Value: (empty + (limit-empty)*fraction) / (1 - fraction),
			Note:  fmt.Sprintf("between %.5g in light traffic and a heavy-traffic limit of %.5g", empty, limit),
		})
	}
	for _, limit := range derived {
		switch {
		case limit.Metric != HeavyLimit:
		case limit.Method == SlopeMethod:
			interpolate(slopeInterpolation, limit.Value)
		default:
			interpolate(quadraticInterpolation, limit.Value)
		}
	}
	if limit, ok := known(HeavyLimit, DiffusionMethod); ok {
		interpolate(diffusionInterpolation, limit)
	}
	return results
}
