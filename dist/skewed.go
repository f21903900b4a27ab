package dist

import (
	"math"
	"strconv"

	"github.com/forksweep/forksweep/internal/kernel"
)

type weibull struct{ mean, shape float64 }

// logScale is ln λ, where P(X > x) = exp(−(x/λ)^shape).
func (w weibull) logScale() float64 { return kernel.Log(w.mean) - kernel.LogGamma(1+1/w.shape) }

func (w weibull) String() string { return formatCall("weibull(mean=%s, shape=%s)", w.mean, w.shape) }
func (w weibull) Mean() float64  { return w.mean }

func (w weibull) Moment(k int) float64 {
	if k <= 1 || w.shape == 1 {
		return gamma{shape: 1, mean: w.mean}.Moment(k)
	}
	return kernel.Exp(float64(float64(k)*w.logScale()) + kernel.LogGamma(1+float64(k)/w.shape))
}

func (w weibull) Survival(x float64) float64 {
	return kernel.Exp(-kernel.Exp(float64(w.shape * (kernel.Log(max(x, 0)) - w.logScale()))))
}

func (w weibull) Quantile(p float64) float64 {
	return kernel.Exp(w.logScale() + kernel.Log(exponentialQuantile(p))/w.shape)
}

func (w weibull) generator(seeds seeds, scale float64) generator {
	exponential := exponentials(seeds, 1)
	return exponentiated(func(dst []kernel.Vec) {
		exponential(dst)
		kernel.ScaledLog(dst, 1)
	}, 1/w.shape, w.logScale()+kernel.Log(scale))
}

// pareto is of type I: its support starts above zero.
type pareto struct{ mean, shape float64 }

func newPareto(a *arguments) Law {
	a.require(!a.has("mean") || !a.has("min") && !a.has("max"), "give either mean, or min with an optional max")
	if a.has("max") {
		law := boundedPareto{a.number("shape", 0.1, 1000), a.number("min", minTime, maxTime), a.number("max", minTime, maxTime)}
		a.require(law.high >= 1.001*law.low, "max must be at least 1.001 times min")
		return law
	}
	shape, given := a.values["shape"]
	a.require(!given || shape > 1, "shape must be above 1, or there is no mean; with min and max it may be lower")
	law := pareto{a.mean(), a.number("shape", 1, 1000)}
	if a.has("min") {
		// Rounded, so that min=1 and mean=6 are one law at shape=1.2.
		mean := a.number("min", minTime, maxTime) * law.shape / (law.shape - 1)
		law.mean, _ = strconv.ParseFloat(strconv.FormatFloat(mean, 'g', 13, 64), 64)
		a.require(law.mean <= maxTime, formatCall("these values give a mean above %s", maxTime))
	}
	return law
}

// tailIndex is the α of a law whose tail falls like x^−α, and +Inf for any other. Package queue asks
// through the same method.
func tailIndex(law Law) float64 {
	if l, ok := law.(interface{ TailIndex() float64 }); ok {
		return l.TailIndex()
	}
	return math.Inf(1)
}

func (p pareto) TailIndex() float64 { return p.shape }

func (p pareto) least() float64 { return p.mean * (p.shape - 1) / p.shape }
func (p pareto) String() string { return formatCall("pareto(mean=%s, shape=%s)", p.mean, p.shape) }
func (p pareto) Mean() float64  { return p.mean }

func (p pareto) Moment(k int) float64 {
	switch {
	case k == 1:
		return p.mean
	case float64(k) >= p.shape:
		return math.Inf(1)
	}
	return power(p.least(), k) * p.shape / (p.shape - float64(k))
}

func (p pareto) Survival(x float64) float64 {
	return kernel.Pow(p.least()/max(x, p.least()), p.shape)
}

func (p pareto) Quantile(q float64) float64 {
	return float64(p.least() * kernel.Exp(exponentialQuantile(q)/p.shape))
}

func (p pareto) generator(seeds seeds, scale float64) generator {
	return exponentiated(exponentials(seeds, 1), 1/p.shape, kernel.Log(scale*p.least()))
}

// boundedPareto is a Pareto law from low on, given that it is below high.
type boundedPareto struct{ shape, low, high float64 }

func (p boundedPareto) String() string {
	return formatCall("pareto(shape=%s, min=%s, max=%s)", p.shape, p.low, p.high)
}

// cutOff is the mass that the unbounded law has beyond high.
func (p boundedPareto) cutOff() float64 { return kernel.Pow(p.low/p.high, p.shape) }

func (p boundedPareto) Mean() float64 { return p.Moment(1) }

func (p boundedPareto) Moment(k int) float64 {
	width := kernel.Log(p.high / p.low)
	return power(p.low, k) * meanExp((float64(k)-p.shape)*width) / meanExp(-p.shape*width)
}

// meanExp is (e^z − 1)/z. Dividing by the logarithm of the rounded power keeps its digits near 0.
func meanExp(z float64) float64 {
	switch u := kernel.Exp(z); {
	case u == 1:
		return 1
	case math.Abs(z) < 1:
		return (u - 1) / kernel.Log(u)
	default:
		return (u - 1) / z
	}
}

func (p boundedPareto) Survival(x float64) float64 {
	if x >= p.high {
		return 0
	}
	return max(0, kernel.Pow(p.low/max(x, p.low), p.shape)-p.cutOff()) / (1 - p.cutOff())
}

func (p boundedPareto) Quantile(q float64) float64 {
	if q >= 1 {
		return p.high
	}
	return min(p.high, p.low*kernel.Pow(1-q+float64(q*p.cutOff()), -1/p.shape))
}

func (p boundedPareto) generator(seeds seeds, scale float64) generator {
	survival := uniform{p.cutOff(), 1}.generator(seeds, 1)
	return exponentiated(func(dst []kernel.Vec) {
		survival(dst)
		kernel.ScaledLog(dst, -1)
	}, 1/p.shape, kernel.Log(scale*p.low))
}

// exponentiated generates exp(slope × X + intercept).
func exponentiated(x generator, slope, intercept float64) generator {
	return func(dst []kernel.Vec) {
		x(dst)
		kernel.Exp2(dst, slope*math.Log2E, intercept*math.Log2E)
	}
}
