package dist

import (
	"math"
	"strconv"

	"github.com/forksweep/forksweep/internal/kernel"
)

const (
	maxCount = 1e6
	// negligible is the mass that may lie past the Max of an unbounded law.
	negligible = 1e-17
)

// NewCount makes a law of counts from its name and arguments. A constant is "deterministic", with a mean.
func NewCount(name string, args map[string]float64) (Count, error) {
	return construct(countFamilies, name, arguments{values: args})
}

var countFamilies = map[string]family[Count]{
	"deterministic": {[]string{"mean"}, func(a *arguments) Count {
		n := a.whole("mean", 0, maxCount)
		return uniformCount{n, n}
	}},
	"uniform": {[]string{"min", "max"}, func(a *arguments) Count {
		law := uniformCount{a.whole("min", 0, maxCount), a.whole("max", 0, maxCount)}
		a.require(law.low <= law.high, "min must not be above max")
		return law
	}},
	"poisson": {[]string{"mean"}, func(a *arguments) Count {
		return poisson{a.number("mean", 1/maxCount, maxCount)}
	}},
	"geometric": {[]string{"mean", "min"}, func(a *arguments) Count {
		least := 1
		if a.has("min") {
			least = a.whole("min", 0, 1)
		}
		return geometric{a.number("mean", max(float64(least), 1/maxCount), maxCount), least}
	}},
}

// uniformCount is uniform on low to high. With low == high it is a constant.
type uniformCount struct{ low, high int }

func (u uniformCount) size() float64 { return float64(u.high - u.low + 1) }
func (u uniformCount) Mean() float64 { return float64(float64(u.low+u.high) / 2) }
func (u uniformCount) Max() int      { return u.high }

func (u uniformCount) String() string {
	if u.low == u.high {
		return strconv.Itoa(u.low)
	}
	return uniform{float64(u.low), float64(u.high)}.String()
}

func (u uniformCount) Moment(k int) float64 {
	var sum float64
	for n := u.low; n <= u.high; n++ {
		sum += power(float64(n), k)
	}
	return sum / u.size()
}

func (u uniformCount) Prob(n int) float64 {
	if n < u.low || n > u.high {
		return 0
	}
	return 1 / u.size()
}

func (u uniformCount) generator(seeds seeds) generator {
	if u.low == u.high {
		return deterministic{float64(u.low)}.generator(seeds, 1)
	}
	return floored(uniform{0, u.size()}.generator(seeds, 1), u.low)
}

// floored generates ⌊X⌋ + least, for X ≥ 0.
func floored(x generator, least int) generator {
	return func(dst []kernel.Vec) {
		x(dst)
		values := kernel.Flat(dst)
		for i, value := range values {
			values[i] = float64(int(value) + least)
		}
	}
}

// fromFactorialMoments is E[N^k] = Σ S(k, j) E[N(N−1)…(N−j+1)], with Stirling numbers of the second kind.
func fromFactorialMoments(k int, factorial func(j int) float64) float64 {
	stirling := make([]float64, k+1)
	stirling[0] = 1
	for n := 1; n <= k; n++ {
		for j := n; j > 0; j-- {
			stirling[j] = float64(float64(j)*stirling[j]) + stirling[j-1]
		}
		stirling[0] = 0
	}
	var sum float64
	for j, s := range stirling {
		sum += float64(s * factorial(j))
	}
	return sum
}

type geometric struct {
	mean  float64
	least int
}

func (g geometric) excess() float64 { return g.mean - float64(g.least) }

// decay is −ln P(N > n | N ≥ n).
func (g geometric) decay() float64 { return exponentialQuantile(1 / (1 + g.excess())) }

func (g geometric) Mean() float64 { return g.mean }
func (g geometric) Max() int      { return g.least + int(-kernel.Log(negligible)/g.decay()) }

func (g geometric) String() string {
	return formatCall("geometric(mean=%s, min=%s)", g.mean, float64(g.least))
}

func (g geometric) Moment(k int) float64 {
	// The factorial moments of the excess are the moments of an exponential law with its mean.
	return shiftedMoment(func(k int) float64 {
		return fromFactorialMoments(k, gamma{shape: 1, mean: g.excess()}.Moment)
	}, float64(g.least), k)
}

func (g geometric) Prob(n int) float64 {
	if n < g.least {
		return 0
	}
	return power(g.excess()/(1+g.excess()), n-g.least) / (1 + g.excess())
}

func (g geometric) generator(seeds seeds) generator {
	return floored(exponentials(seeds, 1/g.decay()), g.least)
}

type poisson struct{ mean float64 }

func (p poisson) String() string { return formatCall("poisson(mean=%s)", p.mean) }
func (p poisson) Mean() float64  { return p.mean }

func (p poisson) Moment(k int) float64 {
	return fromFactorialMoments(k, deterministic{p.mean}.Moment)
}

func (p poisson) Prob(n int) float64 {
	if n < 0 {
		return 0
	}
	return kernel.Exp(float64(float64(n)*kernel.Log(p.mean)) - p.mean - kernel.LogGamma(float64(n)+1))
}

func (p poisson) Max() int {
	n := int(p.mean) + 1
	// The mass past n is below a geometric series in mean/(n+1).
	for prob := p.Prob(n); prob*p.mean/(float64(n+1)-p.mean) >= negligible; n++ {
		prob *= p.mean / float64(n+1)
	}
	return n
}

func (p poisson) generator(seeds seeds) generator {
	// The lower tail is the lighter one, so a table that is symmetric about the mean holds it.
	most := p.Max()
	least := max(0, 2*int(p.mean)-most)
	weights := make([]float64, most-least+1)
	weights[0] = 1
	for i := 1; i < len(weights); i++ {
		weights[i] = weights[i-1] * p.mean / float64(least+i)
	}
	return newAliasTable(least, weights).generator(seeds)
}

// An aliasTable samples a finite law in constant time (Walker 1977): a cell is chosen uniformly,
// and gives its first value with probability share.
type aliasTable []aliasCell

type aliasCell struct {
	share  float64
	values [2]float64
}

// newAliasTable tabulates least, least+1, ... with chances in proportion to weights (Vose 1991).
func newAliasTable(least int, weights []float64) aliasTable {
	var total float64
	for _, w := range weights {
		total += w
	}
	table := make(aliasTable, len(weights))
	var light, heavy []*aliasCell
	for i, w := range weights {
		value := float64(least + i)
		table[i] = aliasCell{w * float64(len(weights)) / total, [2]float64{value, value}}
		if table[i].share < 1 {
			light = append(light, &table[i])
		} else {
			heavy = append(heavy, &table[i])
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		small, large := light[0], heavy[0]
		light = light[1:]
		small.values[1] = large.values[0]
		if large.share -= 1 - small.share; large.share < 1 {
			light, heavy = append(light, large), heavy[1:]
		}
	}
	return table
}

func (table aliasTable) generator(seeds seeds) generator {
	position := uniform{0, float64(len(table))}.generator(seeds, 1)
	return func(dst []kernel.Vec) {
		position(dst)
		values := kernel.Flat(dst)
		for i, x := range values {
			cell := &table[int(x)]
			values[i] = cell.values[math.Float64bits(cell.share-(x-float64(int(x))))>>63]
		}
	}
}
