package mirror

import (
	"errors"
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// leastShare is the least share that the chain gives: far above the chances that it neglects.
const leastShare = 1e-12

var (
	errTinyShare = fmt.Errorf("the share is under %g, too small for this method", 2*leastShare)
	errUnmet     = errors.New(unmetNote)
)

// DeadlineTheory implements deadline.Theorist.
func (s *system) DeadlineTheory(deadlines []deadline.Deadline) []model.Result {
	if !s.Poisson() || !dist.IsExponential(s.service) {
		return nil
	}
	var results []model.Result
	add := func(mean, method string, kind model.Kind, survival deadline.Survival) {
		results = append(results, deadline.Shares(deadlines, mean, method, kind, survival)...)
	}
	m := s.markovian()
	if !s.centralized && s.regularLoad() < 1 {
		add(regularMean, singleQueuesMethod, model.Exact, deadline.Formula(m.routedRegularSurvival))
	}
	if s.Load >= 1 {
		return results
	}
	switch rate := m.serviceRate[0]; {
	case rate != m.serviceRate[1]:
	case m.regularShare == 0:
		pair := queue.NewPair(m.rate / rate)
		add(forkJoinMean, closedFormMethod, model.Exact, deadline.Formula(func(t float64) float64 { return pair.LaterSurvival(rate * t) }))
	case m.regularShare == 1 && m.centralized:
		add(regularMean, closedFormMethod, model.Exact, deadline.Formula(bulk.MMcSurvival(2, m.rate/(2*rate), 1/rate)))
	}
	if s.centralized {
		return results
	}
	bounds := m.shareBounds(s.truncation)
	add(forkJoinMean, lowerMethod, model.LowerBound, func(t float64) (float64, error) {
		b, err := bounds(t)
		return b.low, err
	})
	add(forkJoinMean, upperMethod, model.UpperBound, func(t float64) (float64, error) {
		b, err := bounds(t)
		return b.high, err
	})
	add(forkJoinMean, exactMethod, model.Exact, m.tightShares(deadlines))
	return results
}

// slowerSurvival is the tail of the slower queue alone. A fork-join job's is between it and its double.
func (m markovian) slowerSurvival(t float64) float64 {
	return math.Exp(-min(m.spareRate(0), m.spareRate(1)) * t)
}

// shareBounds returns a function that brackets the share of fork-join jobs that take longer than t.
func (m markovian) shareBounds(truncation int) func(t float64) (bracket, error) {
	chain, err := m.truncate(truncation)
	if err != nil {
		return func(float64) (bracket, error) { return bracket{}, err }
	}
	tails := newJointTails(chain)
	return func(t float64) (bracket, error) {
		if m.slowerSurvival(t) < leastShare {
			return bracket{}, errTinyShare
		}
		low, high, ok := tails.survivalBounds(t)
		if !ok {
			return bracket{}, errors.New(tooManyLevelsNote)
		}
		return bracket{low: low, high: high}, nil
	}
}

// tightShares solves the chain once, at a truncation where the bounds meet for all deadlines in reach.
func (m markovian) tightShares(deadlines []deadline.Deadline) deadline.Survival {
	m = m.busierFirst()
	truncation := cheapTruncation
	for _, d := range deadlines {
		// The bounds differ by no more than the chance that the real queue overflows.
		needed := math.Log(agreement*m.slowerSurvival(d.Value)/2) / math.Log(m.utilization(1))
		if m.slowerSurvival(d.Value) >= leastShare && needed > float64(truncation) {
			truncation = int(min(needed, maxTruncation))
		}
	}
	bounds := m.shareBounds(truncation)
	return func(t float64) (float64, error) {
		b, err := bounds(t)
		if err == nil && !b.met() {
			err = errUnmet
		}
		return (b.low + b.high) / 2, err
	}
}
