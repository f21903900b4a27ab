package dist

import (
	"math"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/kernel"
)

// The limits keep the first few moments of every law within the range of a float64.
const (
	minTime, maxTime = 1e-12, 1e12
	minSCV, maxSCV   = 1e-6, 1e6
)

// New makes a law of times from its name and arguments.
func New(name string, args map[string]float64) (Law, error) {
	return construct(timeFamilies, name, args)
}

var timeFamilies = map[string]family[Law]{
	"deterministic": shiftable(func(a *arguments) Law { return deterministic{a.mean()} }, "mean"),
	"exponential":   shiftable(newExponential, "mean", "rate"),
	"erlang": shiftable(func(a *arguments) Law {
		k, mean := float64(a.whole("k", 1, 1/minSCV)), a.mean()
		return gamma{formatCall("erlang(k=%s, mean=%s)", k, mean), k, mean}
	}, "k", "mean"),
	"gamma": shiftable(func(a *arguments) Law {
		mean, scv := a.mean(), a.number("scv", minSCV, maxSCV)
		return gamma{formatCall("gamma(mean=%s, scv=%s)", mean, scv), 1 / scv, mean}
	}, "mean", "scv"),
	"hyperexponential": shiftable(newHyperexponential, "mean", "scv", "p", "rate1", "rate2"),
	"lognormal":        shiftable(newLognormal, "mean", "scv", "sd"),
	"weibull": shiftable(func(a *arguments) Law {
		return weibull{a.mean(), a.number("shape", 0.1, 1000)}
	}, "mean", "shape"),
	"pareto": shiftable(func(a *arguments) Law {
		shape, given := a.values["shape"]
		a.require(!given || shape > 1, "shape must be above 1, or there is no mean")
		return pareto{a.mean(), a.number("shape", 1, 1000)}
	}, "mean", "shape"),
	"uniform": shiftable(func(a *arguments) Law {
		law := uniform{a.number("min", 0, maxTime), a.number("max", minTime, maxTime)}
		a.require(law.low <= law.high, "min must not be above max")
		return law
	}, "min", "max"),
}

func shiftable(build func(*arguments) Law, takes ...string) family[Law] {
	return family[Law]{append(takes, "shift"), func(a *arguments) Law {
		return Shift(build(a), a.optional("shift", 0, 0, maxTime))
	}}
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

func newLognormal(a *arguments) Law {
	mean := a.mean()
	a.require(a.has("scv") != a.has("sd"), "give one of scv and sd")
	if !a.has("sd") {
		return lognormal{mean, a.number("scv", minSCV, maxSCV)}
	}
	// Rounded, so that sd=0.1 and scv=0.01 are one law.
	cv := a.number("sd", 0, math.MaxFloat64) / mean
	scv, _ := strconv.ParseFloat(strconv.FormatFloat(cv*cv, 'g', 15, 64), 64)
	a.require(minSCV <= scv && scv <= maxSCV, "sd must be between 0.001 and 1000 times the mean")
	return lognormal{mean, scv}
}

// Shift returns the law of X + by. It panics if by is negative or not finite.
func Shift(law Law, by float64) Law {
	if !(0 <= by && by <= math.MaxFloat64) {
		panic("dist: a shift must be finite and not negative")
	}
	if by == 0 {
		return law
	}
	if s, ok := law.(shifted); ok {
		return shifted{s.base, s.by + by}
	}
	return shifted{law, by}
}

type shifted struct {
	base Law
	by   float64
}

func (s shifted) String() string {
	return strings.TrimSuffix(s.base.String(), ")") + ", shift=" + formatNumber(s.by) + ")"
}

func (s shifted) Mean() float64              { return s.base.Mean() + s.by }
func (s shifted) Survival(x float64) float64 { return s.base.Survival(x - s.by) }
func (s shifted) Quantile(p float64) float64 { return s.base.Quantile(p) + s.by }
func (s shifted) Moment(k int) float64       { return shiftedMoment(s.base.Moment, s.by, k) }

// shiftedMoment is E[(X + by)^k], by the binomial theorem.
func shiftedMoment(moment func(int) float64, by float64, k int) float64 {
	sum, choose := 0.0, 1.0
	for j := k; j >= 0 && !math.IsInf(sum, 1); j-- {
		sum += float64(choose * power(by, k-j) * moment(j))
		choose = choose * float64(j) / float64(k-j+1)
	}
	return sum
}

func power(x float64, k int) float64 { return kernel.Pow(x, float64(k)) }

// SCV is the squared coefficient of variation, the variance over the squared mean:
// 0 for a constant, and +Inf where the variance is infinite.
func SCV(law Law) float64 {
	switch l := law.(type) {
	case shifted:
		share := l.base.Mean() / l.Mean()
		return float64(SCV(l.base) * share * share)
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

// GammaMixture writes an unshifted exponential, Erlang, gamma or hyperexponential law as a
// mixture of distinct gamma laws. It reports false for any other.
func GammaMixture(law Law) ([]Branch, bool) {
	switch l := law.(type) {
	case gamma:
		return []Branch{{1, l.shape, l.shape / l.mean}}, true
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
