package queue

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/forksweep/forksweep/internal/base/bisect"
)

// A GeneralizedExponential has P(X ≤ x) = (1 − e^(−x/Scale))^Shape (Gupta and Kundu 1999).
type GeneralizedExponential struct{ Shape, Scale float64 }

// FitGeneralizedExponential matches a mean and a variance. With no variance, the law is as narrow as
// floating point allows: its standard deviation is 0.2% of its mean.
func FitGeneralizedExponential(mean, variance float64) GeneralizedExponential {
	shape := bisect.Between(func(shape float64) bool {
		m, v := unitMoments(shape)
		return v/m/m <= variance/mean/mean
	}, 1e-300, 1e300, 1e-13)
	m, _ := unitMoments(shape)
	return GeneralizedExponential{shape, mean / m}
}

// unitMoments are the mean ψ(shape+1) − ψ(1) and the variance ψ′(1) − ψ′(shape+1) at scale 1. They
// are sums over j ≥ 1 of 1/j − 1/(j+shape), and of the same with squares.
func unitMoments(shape float64) (mean, variance float64) {
	const zeta2, zeta3, zeta4 = math.Pi * math.Pi / 6, 1.2020569031595942, math.Pi * math.Pi * math.Pi * math.Pi / 90
	if shape < 1e-5 { // the differences below would cancel
		return shape * (zeta2 - zeta3*shape), shape * (2*zeta3 - 3*zeta4*shape)
	}
	// Euler and Maclaurin's formula ends the sum for the mean. mathext.Digamma has too few digits.
	const terms = 32
	for j := 1.0; j < terms; j++ {
		mean += shape / (j * (j + shape))
	}
	rest := func(x float64) float64 {
		y := 1 / (x * x)
		return 1/(2*x) + y*(1.0/12-y*(1.0/120-y/252))
	}
	mean += math.Log1p(shape/terms) + rest(terms) - rest(terms+shape)
	if shape > 1e15 {
		return mean, zeta2
	}
	return mean, zeta2 - mathext.Zeta(2, shape+1)
}

// LogCDF is the logarithm of P(X ≤ x).
func (g GeneralizedExponential) LogCDF(x float64) float64 {
	y := x / g.Scale
	if y < math.Ln2 {
		return g.Shape * math.Log(-math.Expm1(-y))
	}
	return g.Shape * math.Log1p(-math.Exp(-y))
}
