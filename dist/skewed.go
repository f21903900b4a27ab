package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/forksweep/forksweep/internal/kernel"
)

type lognormal struct{ mean, scv float64 }

// ofLog returns the mean and the standard deviation of ln X.
func (l lognormal) ofLog() (mu, sigma float64) {
	variance := kernel.Log(1 + l.scv)
	return kernel.Log(l.mean / math.Sqrt(1+l.scv)), math.Sqrt(variance)
}

func (l lognormal) String() string { return formatCall("lognormal(mean=%s, scv=%s)", l.mean, l.scv) }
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

// exponentiated generates exp(slope × X + intercept).
func exponentiated(x generator, slope, intercept float64) generator {
	return func(dst []kernel.Vec) {
		x(dst)
		kernel.Exp2(dst, slope*math.Log2E, intercept*math.Log2E)
	}
}
