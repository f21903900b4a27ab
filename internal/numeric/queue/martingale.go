package queue

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/bisect"
	"github.com/forksweep/forksweep/internal/base/memo"
)

const (
	// A LightTime leaves out the times that are rarer than this.
	leftOut = 1e-60
	// LeastBound is the least chance that a bound may claim, given the times that it leaves out.
	LeastBound = 1e-20
	lightCells = 4096
	// mostFactor limits E e^θS, so that E e^−θA, which is near its inverse, is not lost in rounding.
	mostFactor = 1e4
)

var (
	lightTails = memo.Table[string, bool]{Capacity: 1 << 11}
	lightTimes = memo.Table[orderKey, *LightTime]{Capacity: 256}
)

// HasLightTail reports whether a law's tail falls at least exponentially, as far out as matters:
// from a chance of 10⁻⁴⁰ to 10⁻⁶⁰ takes no longer than from 10⁻²⁰ to 10⁻⁴⁰. The slack is for gamma
// laws, whose rate of decay is still falling there.
func HasLightTail(law dist.Law) bool {
	if _, gamma := dist.GammaMixture(law); gamma || !math.IsInf(law.Quantile(1), 1) {
		return true
	}
	return lightTails.Get(law.String(), func() bool {
		at := func(chance float64) float64 { return Exceeded(law.Survival, chance, law.Mean()) }
		near, middle, far := at(1e-20), at(1e-40), at(leftOut)
		return far-middle <= 1.02*(middle-near)
	})
}

// Exceeded inverts a survival function: it is the least time that is exceeded with at most this
// chance. guess is any positive time of the right order.
func Exceeded(survival func(float64) float64, chance, guess float64) float64 {
	return bisect.Near(func(x float64) bool { return !(survival(x) > chance) }, guess, 1e-13)
}

// A LightTime is a time with a light tail, spread to its neighbours on a lattice so that its mean
// stays. That can only raise E e^θS, so bounds that are made of it hold for the time itself.
type LightTime struct {
	mean, step float64
	// areas are the integrals of the survival function over the lattice's cells.
	areas [lightCells]float64
}

// LightOrderTime is the time whose moments OrderStatistic gives, for a law that HasLightTail.
// Results are remembered.
func LightOrderTime(law dist.Law, bank Bank, k int) *LightTime {
	return lightTimes.Get(orderKey{law.String(), bank.Key(), k}, func() *LightTime {
		time := OrderTime(law, bank, k)
		l := &LightTime{mean: time.Mean, step: Exceeded(time.Survival, leftOut, law.Mean()/bank.Slowest()) / lightCells}
		for j := range l.areas {
			from := float64(j) * l.step
			l.areas[j], _ = cellIntegrals(time.Survival, from, l.step, 1e-6*l.step*max(time.Survival(from), leftOut))
		}
		return l
	})
}

// growth is (E e^θS − 1)/θ. The cells give only what it has over the mean, which is known better.
func (l *LightTime) growth(theta float64) float64 {
	x := theta * l.step
	perCell := math.Expm1(x)
	sum, excess := l.mean, perCell/x-1
	for _, area := range l.areas {
		sum += area * excess
		excess += (1 + excess) * perCell
	}
	return sum
}

// A TailBound says that P(response > t) ≤ Factor × e^(−Rate t).
type TailBound struct{ Factor, Rate float64 }

// At is the bound on P(response > t). It may exceed 1.
func (b TailBound) At(t float64) float64 { return b.Factor * math.Exp(-b.Rate*t) }

// ResponseBound is for a stable GI/G/1 queue that serves this time at a speed, with gaps that follow
// arrivals, rescaled to the rate. For any θ with E e^θ(S−A) ≤ 1, the walk of S − A gives a
// supermartingale, and P(response > t) ≤ E e^θS × e^−θt (Kingman 1964). It takes the largest θ.
// Rate is 0 where the queue is too near saturation to find one.
func (l *LightTime) ResponseBound(arrivals dist.Law, rate, speed float64) TailBound {
	gaps, scale := survivalTransform(arrivals), speed/(rate*arrivals.Mean())
	tooLarge := func(theta float64) bool {
		growth := l.growth(theta)
		factor := 1 + theta*growth
		return !(factor <= mostFactor && growth/factor <= scale*gaps(scale*theta))
	}
	const tolerance = 1e-9
	least := 1e-12 / (l.step * lightCells)
	if tooLarge(least) {
		return TailBound{Factor: 1}
	}
	theta := bisect.Between(tooLarge, least, mostFactor/l.mean, tolerance) * (1 - 2*tolerance)
	return TailBound{Factor: 1 + theta*l.growth(theta), Rate: theta * speed}
}
