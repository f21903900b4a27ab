package dist

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mathext"

	"github.com/forksweep/forksweep/internal/base/bisect"
	"github.com/forksweep/forksweep/internal/kernel"
)

// gamma is the gamma law, of which the exponential and the Erlang law are special cases.
type gamma struct {
	text        string
	shape, mean float64
}

func (g gamma) String() string { return g.text }
func (g gamma) Mean() float64  { return g.mean }

func (g gamma) Moment(k int) float64 {
	moment := 1.0
	for j := range k {
		moment *= g.mean * (1 + float64(j)/g.shape)
	}
	return moment
}

func (g gamma) Survival(x float64) float64 {
	x *= g.shape / g.mean
	switch {
	case x <= 0:
		return 1
	case g.shape == 1 || math.IsInf(x, 1):
		return kernel.Exp(-x)
	}
	return mathext.GammaIncRegComp(g.shape, x)
}

func (g gamma) Quantile(p float64) float64 {
	if g.shape == 1 {
		return g.mean * exponentialQuantile(p)
	}
	return invert(g, p)
}

// exponentialQuantile is −ln(1−p), corrected for the rounding of 1−p.
func exponentialQuantile(p float64) float64 {
	q := 1 - p
	if q == 1 {
		return p
	}
	return -kernel.Log(q) * p / (1 - q)
}

// invert finds a quantile of a law on (0, ∞).
func invert(law Law, p float64) float64 {
	if p <= 0 || p >= 1 {
		return exponentialQuantile(p)
	}
	return bisect.Least(func(x float64) bool { return !(law.Survival(x) > 1-p) }, 0)
}

// maxPhases is the most Erlang phases for which a product of uniform variates is faster than rejection.
const maxPhases = 8

func (g gamma) generator(seeds seeds, scale float64) generator {
	scale *= g.mean / g.shape
	if g.shape == 1 {
		return exponentials(seeds, scale)
	}
	if phases := int(g.shape); float64(phases) == g.shape && phases <= maxPhases {
		source := seeds.source()
		return func(dst []kernel.Vec) {
			source.Product(dst, phases)
			kernel.ScaledLog(dst, -scale)
		}
	}
	if g.shape > 1 {
		return gammas(seeds, g.shape, scale)
	}
	// Gamma(a) is Gamma(a+1) × U^(1/a).
	boosted, exponential := gammas(seeds.part("boosted"), g.shape+1, scale), exponentials(seeds, 1)
	return withScratch(func(dst, factor []kernel.Vec) {
		boosted(dst)
		exponential(factor)
		kernel.Exp2(factor, -math.Log2E/g.shape, 0)
		kernel.Mul(dst, dst, factor)
	})
}

// gammas samples a gamma law with shape > 1 (Marsaglia and Tsang 2000). A rejected candidate, under 5%
// of all, is replaced from a reserve stream of its own lane, so that one lane's rejections do not shift
// another's variates.
func gammas(seeds seeds, shape, scale float64) generator {
	var masks [kernel.Block]uint8
	var reserves [kernel.Lanes]*Sampler
	scratch := kernel.NewBlock(kernel.Block)
	for lane, seed := range seeds.part("reserve") {
		reserves[lane] = newSampler(gammaCandidates(laneSeedsFrom(seed), shape, scale, scratch), reserveBlock)
	}
	candidates := gammaCandidates(seeds, shape, scale, scratch)
	return func(dst []kernel.Vec) {
		candidates(dst)
		kernel.Negatives(masks[:], dst)
		for i := range dst {
			for mask := masks[i]; mask != 0; mask &= mask - 1 {
				lane := bits.TrailingZeros8(mask)
				for math.Signbit(dst[i][lane]) {
					dst[i][lane] = reserves[lane].Next()
				}
			}
		}
	}
}

const reserveBlock = 8

// gammaCandidates proposes gamma variates. A rejected one comes out negative.
func gammaCandidates(seeds seeds, shape, scale float64, scratch []kernel.Vec) generator {
	normal, test := normals(seeds.part("normal"), scratch), seeds.part("test").source()
	return func(dst []kernel.Vec) {
		normal(dst)
		test.Exponential(scratch[:len(dst)], 1)
		kernel.MarsagliaTsang(dst, scratch, shape, scale)
	}
}

type hyperexponential struct {
	text                  string
	p, rate1, rate2, mean float64
}

func (h hyperexponential) String() string             { return h.text }
func (h hyperexponential) Mean() float64              { return h.mean }
func (h hyperexponential) Quantile(p float64) float64 { return invert(h, p) }

func (h hyperexponential) Moment(k int) float64 {
	if k <= 1 {
		return power(h.mean, k)
	}
	first, second := h.p, 1-h.p
	for j := 1; j <= k; j++ {
		first = first * float64(j) / h.rate1
		second = second * float64(j) / h.rate2
	}
	return first + second
}

func (h hyperexponential) Survival(x float64) float64 {
	if x <= 0 {
		return 1
	}
	return float64(h.p*kernel.Exp(-h.rate1*x)) + float64((1-h.p)*kernel.Exp(-h.rate2*x))
}

func (h hyperexponential) generator(seeds seeds, scale float64) generator {
	exponential, branch := exponentials(seeds, scale), seeds.part("branch").source()
	return withScratch(func(dst, uniform []kernel.Vec) {
		exponential(dst)
		branch.Uniform(uniform)
		kernel.ScaleEither(dst, uniform, h.p, 1/h.rate1, 1/h.rate2)
	})
}
