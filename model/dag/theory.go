package dag

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	criticalPath = "critical-path"
	emptySystem  = "empty-system"
)

func (s *system) Theory(quantiles []float64) []model.Result {
	bound, tight := s.criticalPathBound()
	if tight {
		exact := model.Result{Metric: responseMean, Method: limits.ClosedForm, Kind: model.Exact, Value: bound}
		return append([]model.Result{exact}, s.exactQuantiles(quantiles)...)
	}
	results := []model.Result{{Metric: responseMean, Method: criticalPath, Kind: model.LowerBound, Value: bound}}
	if dist.IsExponential(s.Service) {
		if empty, ok := s.emptyResponse(); ok {
			results = append(results, model.Result{Metric: responseMean, Method: emptySystem, Kind: model.LowerBound, Value: empty})
		}
	}
	return results
}

// criticalPathBound is a lower bound on the mean response, and reports whether it is the mean itself.
//
// Unrolled, Lemma 2.1 of Varma and Makowski (1990) makes the response a longest path through the
// tasks of this job and earlier ones. Keeping to one path of the graph can only shorten it, and so
// can changing jobs at one node only, which adds the wait that this node would have on its own.
func (s *system) criticalPathBound() (bound float64, tight bool) {
	means := s.taskMeans()
	if s.Poisson() && dist.IsExponential(s.Service) {
		// One path alone is a row of M/M/1 queues (Jackson 1957).
		for i, mean := range means {
			means[i] = mean / (1 - s.Rate*mean)
		}
		return slices.Max(s.graph.Finishes(means)), s.inRow()
	}

	through := s.graph.Through(means)
	longest, slowest := slices.Max(through), slices.Min(s.speeds)
	waitsExact, slowestIsCritical := true, false
	waits := make(map[float64]float64)
	for i, speed := range s.speeds {
		if _, known := waits[speed]; !known {
			wait, exact := s.loneWait(speed)
			waits[speed], waitsExact = wait, waitsExact && exact
		}
		bound = max(bound, through[i]+waits[speed])
		slowestIsCritical = slowestIsCritical || speed == slowest && through[i] >= longest*(1-1e-14)
	}
	// With constant tasks, a path does all of its waiting at its slowest node (Friedman 1965).
	constant := dist.SCV(s.Service) == 0 && (slowestIsCritical || waits[slowest] == 0)
	return bound, waitsExact && (len(s.graph) == 1 || constant)
}

// loneWait is the mean wait at a node that jobs enter as they arrive, or else a lower bound on it.
func (s *system) loneWait(speed float64) (wait float64, exact bool) {
	mean := s.Service.Mean() / speed
	switch {
	case s.Poisson():
		return queue.MG1Response(s.Rate, mean, s.Service.Moment(2)/(speed*speed)) - mean, true
	case s.NeverWaitsAt(speed):
		return 0, true
	case s.Correlated:
		if response, known := s.BurstyResponse(mean); known && dist.IsExponential(s.Service) {
			return response - mean, true
		}
		return 0, false
	}
	return queue.LeastWait(s.Rate, mean, dist.SCV(s.Service)*mean*mean), false
}

// exactResponse knows a row of like M/M/1 queues, whose stays are independent (Reich 1963).
func (s *system) exactResponse() (response distuv.Gamma, known bool) {
	return distuv.Gamma{Alpha: float64(len(s.graph)), Beta: s.speeds[0]/s.Service.Mean() - s.Rate},
		s.Poisson() && dist.IsExponential(s.Service) && s.inRow() && s.homogeneous()
}

// DeadlineTheory implements deadline.Theorist.
func (s *system) DeadlineTheory(deadlines []deadline.Deadline) []model.Result {
	response, known := s.exactResponse()
	if !known {
		return nil
	}
	return deadline.Shares(deadlines, responseMean, limits.ClosedForm, model.Exact, deadline.Formula(response.Survival))
}

func (s *system) exactQuantiles(quantiles []float64) []model.Result {
	response, known := s.exactResponse()
	if !known {
		return nil
	}
	var results []model.Result
	for _, p := range quantiles {
		results = append(results, model.Result{
			Metric: model.QuantileName(responseMean, p), Method: limits.ClosedForm, Kind: model.Exact, Value: response.Quantile(p),
		})
	}
	return results
}
