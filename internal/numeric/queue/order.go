package queue

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mathext"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
)

type rank struct{ k, n int }

type orderKey struct {
	law, bank string
	k         int
}

var (
	exponentialOrders = memo.Table[rank, Moments]{Capacity: 1 << 16}
	orders            = memo.Table[orderKey, Moments]{Capacity: 1 << 11}
	shortestWorks     = memo.Table[orderKey, float64]{Capacity: 1 << 11}
)

// OrderStatistic gives the moments of the time until k tasks have ended, when every server of a
// bank starts an independent one at once. Results are remembered.
func OrderStatistic(law dist.Law, bank Bank, k int) Moments {
	n := bank.Servers()
	switch {
	case n == 1 || IsConstant(law):
		return MomentsOf(law).Times(1 / bank.Fastest(k).Slowest())
	case dist.IsExponential(law) && k == 1:
		return exponentialOrder(1, 1).Times(law.Mean() / bank.TotalSpeed())
	case dist.IsExponential(law) && len(bank) == 1:
		unit := exponentialOrders.Get(rank{k, n}, func() Moments { return exponentialOrder(k, n) })
		return unit.Times(law.Mean() / bank[0].Speed)
	}
	return orders.Get(orderKey{law.String(), bank.Key(), k}, func() Moments {
		return orderRule(law.Survival, law.Mean(), TailIndex(law), bank, k).moments()
	})
}

// exponentialOrder adds up the cumulants of the gaps between ends, which are independent and
// exponential with rates n, n−1, … (Rényi 1953).
func exponentialOrder(k, n int) Moments {
	var c1, c2, c3, c4 float64
	for running := n; running > n-k; running-- {
		gap := 1 / float64(running)
		c1 += gap
		c2 += gap * gap
		c3 += 2 * gap * gap * gap
		c4 += 6 * gap * gap * gap * gap
	}
	return Moments{c1, c2 + c1*c1, c4 + 4*c3*c1 + 3*c2*c2 + 6*c2*c1*c1 + c1*c1*c1*c1}
}

// ExponentialOrderMean is the mean of the k-th smallest of independent exponential times, whose
// rates are the speeds of the bank.
func ExponentialOrderMean(rates Bank, k int) float64 {
	const fewServers = 8
	n := rates.Servers()
	if len(rates) == 1 {
		return (Harmonic(n) - Harmonic(n-k)) / rates[0].Speed
	}
	if n > fewServers {
		unit := func(x float64) float64 { return math.Exp(-x) }
		return orderRule(unit, 1, math.Inf(1), rates, k).moments().Mean
	}
	each := make([]float64, 0, fewServers)
	for _, g := range rates {
		for range g.Count {
			each = append(each, g.Speed)
		}
	}
	// left[set] is the mean time still to go while just that set of times is running.
	var left [1 << fewServers]float64
	for set := 1; set < 1<<n; set++ {
		if bits.OnesCount(uint(set)) <= n-k {
			continue
		}
		total, onward := 0.0, 1.0
		for i, rate := range each {
			if set&(1<<i) != 0 {
				total += rate
				onward += rate * left[set&^(1<<i)]
			}
		}
		left[set] = onward / total
	}
	return left[1<<n-1]
}

// ExponentialOrderSurvival is the survival function of that time.
func ExponentialOrderSurvival(rates Bank, k int) func(float64) float64 {
	return orderSurvival(func(x float64) float64 { return math.Exp(-x) }, rates, k)
}

// ShortestWork is the mean sum of the k shortest of n independent times, for 1 < k < n.
func ShortestWork(law dist.Law, k, n int) float64 {
	return shortestWorks.Get(orderKey{law.String(), Bank{{1, n}}.Key(), k}, func() float64 {
		// The share of the k shortest that exceed x is E(k − B)⁺/k, for the binomial number B that do not.
		share := func(x float64) float64 {
			p := law.Survival(x)
			return max(0, binomialTail(n, n-k+1, p)-float64(n)*(1-p)/float64(k)*binomialTail(n-1, n-k+1, p))
		}
		return float64(k) * newTailRule(share, law.Mean(), TailIndex(law)*float64(n-k+1), mostSplits).moments().Mean
	})
}

// orderRule integrates against the survival function of the k-th smallest time. That time exceeds
// x while n−k+1 tasks do, which multiplies the index of a power tail by as much.
func orderRule(survival func(float64) float64, mean, index float64, bank Bank, k int) *tailRule {
	n, splits := bank.Servers(), mostSplits
	if len(bank) > 1 {
		splits = min(mostSplits, max(64, 16*mostSplits/n))
	}
	return newTailRule(orderSurvival(survival, bank, k), mean/bank.Fastest(k).Slowest(), index*float64(n-k+1), splits)
}

func orderSurvival(survival func(float64) float64, bank Bank, k int) func(float64) float64 {
	n := bank.Servers()
	late := n - k + 1
	if len(bank) == 1 {
		return func(x float64) float64 { return binomialTail(n, late, survival(x*bank[0].Speed)) }
	}
	counts := make([]float64, late+1)
	return func(x float64) float64 { return unequalTail(survival, bank, x, counts) }
}

// binomialTail is the chance that at least so many of n trials succeed.
func binomialTail(n, least int, p float64) float64 {
	switch {
	case p <= 0:
		return 0
	case p >= 1:
		return 1
	case least == 1:
		return -math.Expm1(float64(n) * math.Log1p(-p))
	case least == n:
		return math.Pow(p, float64(n))
	}
	return mathext.RegIncBeta(float64(least), float64(n-least+1), p)
}

// unequalTail is the chance that at least len(counts)−1 tasks outlast x. It builds the law of their
// number in counts, server by server, and leaves out numbers too unlikely to matter.
func unequalTail(survival func(float64) float64, bank Bank, x float64, counts []float64) float64 {
	const (
		unlikely = 1e-30
		// Small numbers are kept however unlikely: they carry the moments of a power tail.
		alwaysKept = 16
	)
	late := len(counts) - 1
	clear(counts)
	counts[0] = 1
	low, high := 0, 0
	for _, g := range bank {
		p := survival(x * g.Speed)
		for range g.Count {
			for i := high; i >= low; i-- {
				counts[i+1] += p * counts[i]
				counts[i] *= 1 - p
			}
			if high+1 < late {
				high++
			}
			if high > max(low, alwaysKept) && counts[high] < unlikely {
				counts[high] = 0
				high--
			}
			for low <= high && counts[low] < unlikely {
				low++
			}
			if low > high {
				return counts[late]
			}
		}
	}
	return counts[late]
}
