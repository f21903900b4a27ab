package queue

import (
	"math"

	"github.com/forksweep/forksweep/internal/base/bisect"
)

// An MMPP is a Poisson process that is Ratio times as fast in bursts. They fill a Share of the time, and
// last an exponential time of mean Length. Rate is the mean over all time.
type MMPP struct{ Rate, Ratio, Share, Length float64 }

// rates are those of arrivals between bursts, and of the further ones within them.
func (m MMPP) rates() (calm, extra float64) {
	calm = m.Rate / (1 + float64(m.Share*(m.Ratio-1)))
	return calm, float64(calm * (m.Ratio - 1))
}

// memory is the time in which the correlation of the rate falls by a factor of e.
func (m MMPP) memory() float64 { return m.Length * (1 - m.Share) }

// JobsPerCycle is the mean number of arrivals from the start of one burst to the next.
func (m MMPP) JobsPerCycle() float64 { return m.Rate * m.Length / m.Share }

// ExcessDispersion is the variance over the mean of the arrivals in a long time, less a Poisson process's 1.
func (m MMPP) ExcessDispersion() float64 {
	_, extra := m.rates()
	return 2 * m.Share * (1 - m.Share) * extra * extra * m.memory() / m.Rate
}

// ExponentialResponse is the mean response of an MMPP/M/1 queue, or +Inf where it is not stable.
//
// The balance of N² and of N × [in a burst], for the number N in the system, leaves one unknown: the
// chance of an empty queue in a burst. That follows from the root, between 0 and 1, of the determinant
// of the generating functions' equations.
func (m MMPP) ExponentialResponse(meanTask float64) float64 {
	service := 1 / meanTask
	if m.Rate >= service {
		return math.Inf(1)
	}
	calm, extra := m.rates()
	burst, ends, starts := calm+extra, 1/m.Length, m.Share/m.memory()
	// The root is at z = 1/(1 + t), which keeps its digits both near 1, for long bursts, and near 0.
	drifts := func(t float64) (inBurst, inCalm, y float64) {
		return burst - service - service*t, calm - service - service*t, t / (1 + t)
	}
	root := bisect.Between(func(t float64) bool {
		inBurst, inCalm, y := drifts(t)
		return y*inBurst*inCalm+starts*inBurst+ends*inCalm > 0
	}, 0, 2*(burst+starts+ends)/service+2, 0)
	inBurst, inCalm, y := drifts(root)
	// Two expressions give the odds that an empty queue is in a burst. That with the lesser cancellation serves.
	odds := -starts / (y*inCalm + starts)
	if math.Abs(y*inBurst+ends)/ends > math.Abs(y*inCalm+starts)/starts {
		odds = -(y*inBurst + ends) / ends
	}
	emptyInBurst := (1 - m.Rate*meanTask) * odds / (1 + odds)
	covariance := (m.Share*(burst-service) + service*emptyInBurst) * m.memory()
	return (1 + extra*covariance/m.Rate) / (service - m.Rate)
}
