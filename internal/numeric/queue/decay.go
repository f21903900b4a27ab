package queue

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
)

// Decay is the θ > 0 with E e^(θ(S−A)) = 1, for a service time S = service/speed and gaps A that
// follow arrivals, rescaled to the rate. The wait in a GI/G/1 queue has P(W > x) ≤ e^−θx (Kingman
// 1964), and the response of a GI/M/1 queue is exponential with just this rate.
//
// It is 0 where the queue is not stable, or the service time is not a mixture of gamma laws, or
// θ is too small to find.
func Decay(arrivals dist.Law, rate float64, service dist.Law, speed float64) float64 {
	mean := service.Mean() / speed
	if rate*mean >= 1 {
		return 0
	}
	if dist.IsExponential(arrivals) && dist.IsExponential(service) {
		return (1 - rate*mean) / mean
	}
	branches, ok := dist.GammaMixture(service)
	if !ok {
		return 0
	}
	pole := math.Inf(1)
	for _, b := range branches {
		if b.Prob > 0 {
			pole = min(pole, b.Rate*speed)
		}
	}
	gaps, scale := survivalTransform(arrivals), 1/(rate*arrivals.Mean())
	// (E e^−θA − 1/E e^θS)/θ has the same root, and is finite at 0 and at the pole.
	balance := func(theta float64) float64 {
		growth := 0.0
		for _, b := range branches {
			if b.Prob > 0 {
				growth += b.Prob * math.Expm1(-b.Shape*math.Log1p(-theta/(b.Rate*speed)))
			}
		}
		return 1/(theta*(1+1/growth)) - scale*gaps(scale*theta)
	}
	// Far below the pole, a change of sign is only the overflow of 1/growth.
	if theta := signChange(balance, 0, pole, mean-1/rate, balance(pole)); theta > 1e-100*pole {
		return theta
	}
	return 0
}

var lawRules = memo.Table[string, *tailRule]{Capacity: 64}

// survivalTransform returns θ → ∫ e^−θx P(X > x) dx = (1 − E e^−θX)/θ.
func survivalTransform(law dist.Law) func(theta float64) float64 {
	if IsConstant(law) {
		return func(theta float64) float64 { return -math.Expm1(-theta*law.Mean()) / theta }
	}
	if branches, ok := dist.GammaMixture(law); ok {
		return func(theta float64) float64 {
			sum := 0.0
			for _, b := range branches {
				sum -= b.Prob * math.Expm1(-b.Shape*math.Log1p(theta/b.Rate))
			}
			return sum / theta
		}
	}
	rule := lawRules.Get(law.String(), func() *tailRule {
		return newTailRule(law.Survival, law.Mean(), TailIndex(law), mostSplits)
	})
	return func(theta float64) float64 {
		return rule.integrate(func(x float64) float64 {
			// Most nodes are near 0, where the series is exact to rounding and much cheaper.
			if y := theta * x; y < 1e-4 {
				return 1 - y*(1-y*(0.5-y/6))
			}
			return math.Exp(-theta * x)
		})
	}
}

// signChange finds where f turns from negative at low to positive at high, by the Illinois method.
// It returns 0 if that does not converge.
func signChange(f func(float64) float64, low, high, atLow, atHigh float64) float64 {
	x, lastSide := high, 0
	for i := 0; atHigh > 0 && high-low > 1e-13*high; i++ {
		if i == 200 {
			return 0
		}
		x = low - atLow*(high-low)/(atHigh-atLow)
		if y := f(x); y < 0 {
			if lastSide < 0 {
				atHigh /= 2
			}
			low, atLow, lastSide = x, y, -1
		} else {
			if lastSide > 0 {
				atLow /= 2
			}
			high, atHigh, lastSide = x, y, 1
		}
	}
	return x
}
