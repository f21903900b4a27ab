package queue

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/forksweep/forksweep/internal/base/memo"
)

// tabulated is the number of queues up to which constants are kept.
const tabulated = 4096

var (
	harmonics      = sync.OnceValue(func() []float64 { return harmonicsUpTo(tabulated) })
	varmaMakowskis = sync.OnceValue(func() []float64 { return varmaMakowskisUpTo(tabulated) })
)

// Harmonic is 1 + 1/2 + … + 1/n, the mean of the largest of n exponential times of mean 1.
// It gives the same bits on every architecture.
func Harmonic(n int) float64 {
	if n <= tabulated {
		return harmonics()[n]
	}
	return harmonicsUpTo(n)[n]
}

func harmonicsUpTo(n int) []float64 {
	h := make([]float64, n+1)
	for i := 1; i <= n; i++ {
		h[i] = h[i-1] + 1/float64(i)
	}
	return h
}

// VarmaMakowski is V_K, which Varma and Makowski (1994) take for the limit of (1−load) × mean
// response of K parallel M/M/1 queues with tasks of mean 1. It is exact for K ≤ 2 and a conjecture beyond.
func VarmaMakowski(k int) float64 {
	if k <= tabulated {
		return varmaMakowskis()[k]
	}
	return varmaMakowskisUpTo(k)[k]
}

// varmaMakowskisUpTo avoids the defining sum,
//
//	V_K = Σ(r=1..K) C(K,r) (−1)^(r−1) Σ(m=1..r) C(r,m) (m−1)!/r^(m+1),
//
// which loses every digit by K = 64. With (m−1)! written as Euler's integral, both sums are
// binomial, and what is left has positive terms only:
//
//	V_K = Σ(j=1..K) (1/j) ∫ (F₁(u)^j − F₂(u)^j) du/u,
//
// where F₁ and F₂ are the distribution functions of one and of two unit exponential phases.
func varmaMakowskisUpTo(k int) []float64 {
	const panels, order, negligible = 56, 12, 1e-30
	var nodes, weights [order]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)

	v := make([]float64, k+1)
	for panel := range panels {
		for i, node := range nodes {
			u := float64(panel) + node
			one := -math.Expm1(-u)
			two := one - u*math.Exp(-u)
			onePower, twoPower := one, two
			for j := 1; j <= k && onePower > negligible; j++ {
				v[j] += weights[i] * (onePower - twoPower) / u
				onePower *= one
				twoPower *= two
			}
		}
	}
	for j := 1; j <= k; j++ {
		v[j] = v[j-1] + v[j]/float64(j)
	}
	return v
}

var varmaMakowskiOrders = memo.Table[rank, float64]{Capacity: 1 << 16}

// VarmaMakowskiOrder carries V_K over from the last of n tasks to the k-th, by the identity
//
//	Σ(i=k..n) (−1)^(i−k) C(i−1,k−1) C(n,i) V_i
//
// of Wang et al. (2019). That sum cancels even worse than the one for V_K. Put through the same
// integral, it becomes ∫ P(X > t) log(u(t)/t) dt, where X is the k-th smallest of n unit
// exponential times, and two phases outlast u(t) as often as one outlasts t.
func VarmaMakowskiOrder(k, n int) float64 {
	return varmaMakowskiOrders.Get(rank{k, n}, func() float64 {
		unit := func(x float64) float64 { return math.Exp(-x) }
		return orderRule(unit, 1, math.Inf(1), Bank{{1, n}}, k).integrate(func(t float64) float64 {
			return math.Log(twoPhaseTime(t) / t)
		})
	})
}

// twoPhaseTime solves u − log(1+u) = t.
func twoPhaseTime(t float64) float64 {
	root := math.Sqrt(2 * t)
	if t < 1e-8 {
		return root + 2*t/3
	}
	u := root + t
	for range 5 {
		u -= (u - math.Log1p(u) - t) * (1 + u) / u
	}
	return u
}

// NelsonTantawiServers is the widest system that NelsonTantawi was fitted to.
const NelsonTantawiServers = 32

// NelsonTantawi is (1 − load) × the mean response of a fork-join queue of so many M/M/1 queues, with
// tasks of mean 1 (Nelson and Tantawi 1988). It is exact for two (Flatto and Hahn 1984).
func NelsonTantawi(servers int, load float64) float64 {
	growth := Harmonic(servers) / Harmonic(2)
	return (growth + 4*load/11*(1-growth)) * (12 - load) / 8
}
