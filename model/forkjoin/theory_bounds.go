package forkjoin

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// association treats the stable queues as independent. Their responses all fall as the gaps between
// arrivals grow, so they are associated: the largest is stochastically smaller than it would be for
// independent queues, and the smallest larger (Nelson and Tantawi 1988; Baccelli, Makowski and
// Shwartz 1989). Clocked arrivals leave them nothing to share. For equal M/M/1 queues this is H_K/(μ−λ).
func (t *sheet) association() {
	const method = "association"
	stable := t.stableBank()
	n := stable.Servers()
	independent := n == 1 || t.Clocked()
	var kind model.Kind
	switch {
	case n < t.need:
		return
	case independent && !t.dropsTasks():
		kind = model.Exact
	case independent || t.need == n:
		kind = model.UpperBound
	case t.need == 1:
		kind = model.LowerBound
	default:
		return
	}

	switch {
	case !t.exponential && (!t.Poisson() || math.IsInf(t.Service.Moment(2), 1)):
	case len(stable) > queue.MaxSpeeds:
		t.results = append(t.results, model.Result{Metric: responseMean, Method: method, Kind: kind, Value: math.NaN(),
			Note: fmt.Sprintf("computed for up to %d different speeds, and there are %d", queue.MaxSpeeds, len(stable))})
	case t.exponential:
		rates := make(queue.Bank, len(stable))
		for i, g := range stable {
			rates[i] = queue.Group{Speed: t.decay(g.Speed), Count: g.Count}
		}
		t.add(method, kind, queue.ExponentialOrderMean(rates, t.need))
		t.addTail(tail{method: method, kind: kind, revised: len(rates) > 1, solve: func() distribution {
			d := distribution{survival: queue.ExponentialOrderSurvival(rates, t.need)}
			if len(rates) == 1 {
				d.quantile = func(p float64) float64 {
					return -math.Log(mathext.InvRegIncBeta(float64(n-t.need+1), float64(t.need), 1-p)) / rates[0].Speed
				}
			}
			return d
		}})
	case n == 1:
		t.add(method, kind, t.mostResponse(t.taskTime(stable[0].Speed)))
	case kind == model.LowerBound:
		smallest, _ := queue.IndependentExtremes(t.Rate, t.Service, stable)
		t.add(method, kind, smallest)
	default:
		_, largest := queue.IndependentExtremes(t.Rate, t.Service, stable)
		t.add(method, kind, largest)
	}
}

// upperBounds compares with systems in which no task ends sooner. Since cancelling delays nothing,
// a bound without cancel also holds with it.
func (t *sheet) upperBounds() {
	if t.cancel || t.need == t.servers {
		t.add("split-merge", model.UpperBound, t.mostResponse(t.timeAlone()))
	}
	switch fastest := t.bank[0].Speed; {
	case t.need == t.servers:
		if !t.Poisson() && !t.exponential {
			t.add("kingman", model.UpperBound, t.timeAlone().Mean+t.mostLongestWait())
		}
	case t.need == 1 && t.exponential:
		t.addExponential("fastest-queue", model.UpperBound, t.decay(fastest))
	case t.need == 1:
		t.add("fastest-queue", model.UpperBound, t.mostResponse(t.taskTime(fastest)))
	case len(t.bank) == 1 && t.Load < 1 && (t.Poisson() || t.exponential):
		// Arnold and Groeneveld (1979), for the k-th smallest of n times however they depend on each other.
		mean, variance := t.oneQueueMoments(fastest)
		t.add("mean-variance", model.UpperBound, mean+math.Sqrt(variance*float64(t.need-1)/float64(t.servers-t.need+1)))
	}
}

// mostLongestWait bounds the mean of a job's longest wait: by the sum of its waits, and where their
// tails are under an exponential one, by association.
func (t *sheet) mostLongestWait() float64 {
	sum := 0.0
	for _, g := range t.bank {
		task := t.taskTime(g.Speed)
		sum += float64(g.Count) * (t.mostResponse(task) - task.Mean)
	}
	return min(sum, queue.Harmonic(t.servers)/t.decay(t.bank.Slowest()))
}

// oneQueueMoments gives the mean and variance of the response of a GI/M/1 or M/G/1 queue.
func (t *sheet) oneQueueMoments(speed float64) (mean, variance float64) {
	if t.exponential {
		mean = 1 / t.decay(speed)
		return mean, mean * mean
	}
	mean, second := t.mg1Moments(speed)
	return mean, second - mean*mean
}

// lowerBounds compares with systems in which no job ends later.
func (t *sheet) lowerBounds() {
	alone := t.timeAlone()
	t.add("empty-system", model.LowerBound, alone.Mean)
	if t.need < t.servers {
		t.add("last-task", model.LowerBound, t.leastResponse(t.lastTaskTime()))
		return
	}
	task := t.taskTime(t.bank.Slowest())
	slowest := t.leastResponse(task)
	if t.exponential {
		rate := t.decay(t.bank.Slowest())
		slowest = 1 / rate
		t.addExponential("slowest-queue", model.LowerBound, rate)
	} else {
		t.add("slowest-queue", model.LowerBound, slowest)
	}
	if len(t.bank) == 1 {
		// The longest task waits too, and its wait does not depend on its length.
		t.add("mean-wait", model.LowerBound, slowest-task.Mean+alone.Mean)
	}
}
