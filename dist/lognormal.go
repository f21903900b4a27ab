package dist

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mathext"

	"github.com/forksweep/forksweep/internal/base/bisect"
	"github.com/forksweep/forksweep/internal/kernel"
)

type lognormal struct {
	text      string
	mean, scv float64
}

const lognormalForms = "give one of scv and sd, or two percentiles, or one percentile and mean"

func newLognormal(a *arguments) Law {
	if given := a.percentiles(minTime); len(given) > 0 {
		return lognormalThrough(a, given)
	}
	mean := a.mean()
	a.require(a.has("scv") != a.has("sd"), lognormalForms)
	var scv float64
	if a.has("sd") {
		// Rounded, so that sd=0.1 and scv=0.01 are one law.
		cv := a.number("sd", 0, math.MaxFloat64) / mean
		scv, _ = strconv.ParseFloat(strconv.FormatFloat(cv*cv, 'g', 15, 64), 64)
		a.require(minSCV <= scv && scv <= maxSCV, "sd must be between 0.001 and 1000 times the mean")
	} else {
		scv = a.number("scv", minSCV, maxSCV)
	}
	return lognormal{formatCall("lognormal(mean=%s, scv=%s)", mean, scv), mean, scv}
}

// lognormalThrough solves ln percentile = μ + σz and ln mean = μ + σ²/2.
func lognormalThrough(a *arguments, given []percentile) Law {
	a.require(len(given) <= 2, "it passes through two percentiles at most; for more, use percentiles(...)")
	a.require(!a.has("scv") && !a.has("sd") && a.has("mean") == (len(given) == 1), lognormalForms)
	if a.err != nil {
		return deterministic{1}
	}
	var law lognormal
	var sigma float64
	first, z := given[0], normalPercentile(given[0].percent)
	if len(given) == 2 {
		sigma = kernel.Log(given[1].time/first.time) / (normalPercentile(given[1].percent) - z)
		law.mean = first.time * kernel.Exp(float64(sigma*(float64(sigma/2)-z)))
		law.text = "lognormal(" + first.String() + ", " + given[1].String() + ")"
	} else {
		law.mean = a.mean()
		root := math.Sqrt(float64(z*z) - float64(2*kernel.Log(first.time/law.mean)))
		// A percentile above the mean fits two laws. In the wider one, rare times make up most of the mean.
		if sigma = z + root; first.time > law.mean {
			sigma = z - root
		}
		a.require(sigma > 0, formatCall("no lognormal law has mean=%s and "+first.String()+", since the percentile is too high; try percentiles or mixture", law.mean))
		law.text = formatCall("lognormal(mean=%s, "+first.String()+")", law.mean)
	}
	law.scv = kernel.Exp(sigma*sigma) - 1
	a.require(minSCV <= law.scv && law.scv <= maxSCV, "these values give an scv of "+strconv.FormatFloat(law.scv, 'g', 3, 64)+formatCall(", which must be between %s and %s", minSCV, maxSCV))
	a.require(minTime <= law.mean && law.mean <= maxTime, formatCall("these values give a mean of %s, which must be between %s and %s", law.mean, minTime, maxTime))
	return law
}

// normalPercentile is that of the standard normal law. A library's would not have the same bits on
// every architecture.
func normalPercentile(percent float64) float64 {
	if percent == 50 {
		return 0
	}
	tail := min(percent, 100-percent) / 100
	return math.Copysign(bisect.Between(func(z float64) bool { return normalTail(z) <= tail }, 1e-17, 8, 0), percent-50)
}

// normalTail is P(Z > z) for z ≥ 0, to 14 digits: by Taylor's series, or Laplace's continued fraction.
func normalTail(z float64) float64 {
	density := kernel.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi)
	if z < 2 {
		var sum float64
		for n, term := 1.0, z; sum+term > sum; {
			n += 2
			sum, term = sum+term, term*z*z/n
		}
		return 0.5 - float64(density*sum)
	}
	fraction := z
	for n := 100.0; n > 0; n-- {
		fraction = z + n/fraction
	}
	return density / fraction
}

// ofLog returns the mean and the standard deviation of ln X.
func (l lognormal) ofLog() (mu, sigma float64) {
	variance := kernel.Log(1 + l.scv)
	return kernel.Log(l.mean / math.Sqrt(1+l.scv)), math.Sqrt(variance)
}

func (l lognormal) String() string { return l.text }
func (l lognormal) Mean() float64  { return l.mean }
func (l lognormal) Moment(k int) float64 {
	return float64(power(l.mean, k) * power(1+l.scv, k*(k-1)/2))
}

func (l lognormal) Survival(x float64) float64 {
	mu, sigma := l.ofLog()
	return math.Erfc((kernel.Log(max(x, 0))-mu)/(sigma*math.Sqrt2)) / 2
}

func (l lognormal) Quantile(p float64) float64 {
	mu, sigma := l.ofLog()
	return kernel.Exp(mu + float64(sigma*mathext.NormalQuantile(p)))
}

func (l lognormal) generator(seeds seeds, scale float64) generator {
	mu, sigma := l.ofLog()
	return exponentiated(normals(seeds, kernel.NewBlock(kernel.Block)), sigma, mu+kernel.Log(scale))
}
