package bulk

import (
	"math"

	"github.com/forksweep/forksweep/dist"
)

// maxNormOrder is the largest r that NormBound tries. Higher moments would feel the end of the
// table of sizes.
const maxNormOrder = 16

// Parallel is a set of like M/G/1 queues, each of which gets a sub-batch of every arriving batch.
// Their load must be below 1.
//
// Its methods are about the longest sojourn of a batch's sub-batches, where an empty sub-batch takes no
// time. Empty batches count, so a caller divides means by the chance of a nonempty one.
type Parallel struct {
	Queues int
	Rate   float64
	// A sub-batch is drawn from Sizes, and then keeps each task with chance Share.
	Sizes   Sizes
	Share   float64
	Service dist.Law
}

// nonEmpty is the chance that a sub-batch has a task.
func (p Parallel) nonEmpty() float64 {
	return real(oneLess(p.Sizes.tails(), complex(p.Share, 0)))
}

func (p Parallel) load() float64 { return p.Rate * p.Share * p.Sizes.Mean() * p.Service.Mean() }

// SojournMean is the mean for one queue, and so a lower bound (Kumar and Shorey 1993, eq. 12).
func (p Parallel) SojournMean() float64 {
	return p.Service.Mean() * p.sojournSeries(1, p.Service.Mean())[1]
}

// NormBound is the upper bound (Σ E[sojourn^r])^(1/r) of Kumar and Shorey (1993, Theorem 1), at the best
// whole r. It holds however the sub-batches depend on each other.
func (p Parallel) NormBound() (bound float64, order int) {
	unit := p.SojournMean() / p.nonEmpty()
	series := p.sojournSeries(maxNormOrder, unit)
	bound, order = math.Inf(1), 1
	factorial := 1.0
	for r := 1; r <= maxNormOrder; r++ {
		factorial *= float64(r)
		// A moment that is infinite, or too large or small for a float64, loses the comparison.
		if norm := unit * math.Pow(float64(p.Queues)*factorial*series[r], 1/float64(r)); norm < bound && norm > 0 {
			bound, order = norm, r
		}
	}
	return bound, order
}

// sojournSeries lists E[(sojourn/unit)^k]/k! for k from 1 to order.
func (p Parallel) sojournSeries(order int, unit float64) []float64 {
	terms := order + 2
	task := make([]float64, terms) // the series of E[e^(s·task)] − 1
	divisor := 1.0
	for k := 1; k < terms; k++ {
		divisor *= float64(k) * unit
		task[k] = math.NaN()
		if moment := p.Service.Moment(k); moment > 1e-290 {
			task[k] = moment / divisor
		}
	}

	// A sub-batch's work has the series Σ E[K choose j] × task^j.
	work := make([]float64, terms)
	power := make([]float64, terms)
	power[0] = 1
	for j, weight := range p.Sizes.binomialMoments(terms-1, p.Share)[1:] {
		for k := terms - 1; k >= 0; k-- {
			power[k] = 0
			for i := j; i < k; i++ {
				power[k] += power[i] * task[k-i]
			}
			work[k] += weight * power[k]
		}
	}

	// Takács's recurrence gives the wait, and eq. 5 the sojourn.
	wait, sojourn := make([]float64, order+1), make([]float64, order+1)
	wait[0] = 1
	pressure, nonEmpty := p.Rate*unit/(1-p.load()), p.nonEmpty()
	for k := 1; k <= order; k++ {
		for j := 1; j <= k; j++ {
			wait[k] += pressure * work[j+1] * wait[k-j]
			sojourn[k] += work[j] * wait[k-j]
		}
		sojourn[k] += nonEmpty * wait[k]
	}
	return sojourn
}
