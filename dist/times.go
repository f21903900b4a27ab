package dist

import (
	"math"

	"github.com/forksweep/forksweep/internal/base/lawargs"
	"github.com/forksweep/forksweep/internal/kernel"
)

// The limits keep the first few moments of every law within the range of a float64.
const (
	minTime, maxTime = 1e-12, 1e12
	minSCV, maxSCV   = 1e-6, 1e6
)

// New makes a law of times, or an arrival process, from its name and arguments.
func New(name string, args map[string]float64) (Law, error) {
	return construct(timeFamilies, name, arguments{values: args})
}

var timeFamilies = withArguments(map[string]func(*arguments) Law{
	"deterministic": func(a *arguments) Law { return deterministic{a.mean()} },
	"exponential":   newExponential,
	"erlang": func(a *arguments) Law {
		k, mean := float64(a.whole("k", 1, 1/minSCV)), a.mean()
		return gamma{formatCall("erlang(k=%s, mean=%s)", k, mean), k, mean}
	},
	"gamma": func(a *arguments) Law {
		mean, scv := a.mean(), a.number("scv", minSCV, maxSCV)
		return gamma{formatCall("gamma(mean=%s, scv=%s)", mean, scv), 1 / scv, mean}
	},
	"hyperexponential": newHyperexponential,
	"lognormal":        newLognormal,
	"weibull":          func(a *arguments) Law { return weibull{a.mean(), a.number("shape", 0.1, 1000)} },
	"pareto":           newPareto,
	"uniform": func(a *arguments) Law {
		law := uniform{a.number("min", 0, maxTime), a.number("max", minTime, maxTime)}
		a.require(law.low <= law.high, "min must not be above max")
		return law
	},
	"percentiles": newPercentiles,
	"mixture":     newMixture,
	"mmpp":        newMMPP,
})

// withArguments gives each family the arguments that lawargs lists, and applies scale and shift.
func withArguments(builders map[string]func(*arguments) Law) map[string]family[Law] {
	families := map[string]family[Law]{}
	for name, build := range builders {
		families[name] = family[Law]{lawargs.Names(name), func(a *arguments) Law {
			law := build(a)
			if scale := a.optional("scale", 1, minTime, maxTime); a.err == nil {
				law, a.err = Scale(law, scale)
			}
			if a.err != nil {
				return nil
			}
			law = Shift(law, a.optional("shift", 0, 0, maxTime))
			if len(law.String()) > maxText {
				a.require(false, errTooLong.Error())
			}
			return law
		}}
	}
	return families
}

func (a *arguments) mean() float64 { return a.optional("mean", 1, minTime, maxTime) }

func (a *arguments) rate(name string) float64 { return a.number(name, minTime, maxTime) }

func newExponential(a *arguments) Law {
	mean := a.mean()
	if a.has("rate") {
		a.require(!a.has("mean"), "give mean or rate, not both")
		mean = 1 / a.rate("rate")
	}
	return gamma{formatCall("exponential(mean=%s)", mean), 1, mean}
}

func newHyperexponential(a *arguments) Law {
	if a.has("p") || a.has("rate1") || a.has("rate2") {
		a.require(!a.has("mean") && !a.has("scv"), "give either mean and scv, or p, rate1 and rate2")
		p, rate1, rate2 := a.number("p", 0, 1), a.rate("rate1"), a.rate("rate2")
		text := formatCall("hyperexponential(p=%s, rate1=%s, rate2=%s)", p, rate1, rate2)
		return hyperexponential{text, p, rate1, rate2, p/rate1 + (1-p)/rate2}
	}
	// Balanced means: each branch contributes half of the mean. p is the rarer branch's probability, (1
	// − √((scv−1)/(scv+1)))/2, written so that it does not cancel.
	mean, scv := a.mean(), a.number("scv", 1, maxSCV)
	p := 1 / ((scv + 1) * (1 + math.Sqrt((scv-1)/(scv+1))))
	text := formatCall("hyperexponential(mean=%s, scv=%s)", mean, scv)
	return hyperexponential{text, p, 2 * p / mean, 2 * (1 - p) / mean, mean}
}

func power(x float64, k int) float64 { return kernel.Pow(x, float64(k)) }

// SCV is the squared coefficient of variation, the variance over the squared mean:
// 0 for a constant, and +Inf where the variance is infinite.
func SCV(law Law) float64 {
	switch l := law.(type) {
	case shifted:
		share := l.base.Mean() / l.Mean()
		return float64(SCV(l.base) * share * share)
	case scaled:
		return SCV(l.base)
	case gamma:
		return 1 / l.shape
	case lognormal:
		return l.scv
	}
	if law.Quantile(0) == law.Quantile(1) {
		return 0
	}
	return max(0, law.Moment(2)/(law.Mean()*law.Mean())-1)
}

// A Branch is a gamma law that is chosen with some probability.
type Branch struct{ Prob, Shape, Rate float64 }

// GammaMixture writes an unshifted exponential, Erlang, gamma or hyperexponential law, or a mixture of
// such, as a mixture of distinct gamma laws. It reports false for any other, and for a process.
func GammaMixture(law Law) ([]Branch, bool) {
	switch l := law.(type) {
	case gamma:
		return []Branch{{1, l.shape, l.shape / l.mean}}, true
	case scaled:
		branches, ok := GammaMixture(l.base)
		for i := range branches {
			branches[i].Rate /= l.by
		}
		return branches, ok
	case *mixture:
		return l.gammaBranches()
	case weibull:
		if l.shape == 1 {
			return []Branch{{1, 1, 1 / l.mean}}, true
		}
	case hyperexponential:
		switch {
		case l.p == 0:
			return []Branch{{1, 1, l.rate2}}, true
		case l.p == 1 || l.rate1 == l.rate2:
			return []Branch{{1, 1, l.rate1}}, true
		}
		return []Branch{{l.p, 1, l.rate1}, {1 - l.p, 1, l.rate2}}, true
	}
	return nil, false
}

// IsExponential reports whether a law is exponential, such as erlang(k=1) or weibull(shape=1).
func IsExponential(law Law) bool {
	branches, _ := GammaMixture(law)
	return len(branches) == 1 && branches[0].Shape == 1
}
