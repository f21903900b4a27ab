package kernel

import "math"

// These stand in for functions of package math whose last bits differ between architectures.

// ln2High has few enough bits that its product with an exponent is exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// Log is the natural logarithm, within 2 units in the last place.
func Log(x float64) float64 {
	var subnormal float64
	switch {
	case x == 0:
		return math.Inf(-1)
	case !(x > 0):
		return math.NaN()
	case x > math.MaxFloat64:
		return x
	case x < 0x1p-1022:
		x, subnormal = x*0x1p54, 54
	}
	// x = m × 2^e, with m in [√½, √2).
	const rootHalfBits = 0x3fe6a09e667f3bcd
	t := math.Float64bits(x) - rootHalfBits
	m, e := math.Float64frombits(t&mantissaMask+rootHalfBits), float64(int64(t)>>52)-subnormal
	// ln m = 2 atanh s, and 2s = f − sf keeps the rounding of s out of the leading term.
	f := m - 1
	s := f / (m + 1)
	z := s * s
	var series float64
	for _, c := range [...]float64{2. / 21, 2. / 19, 2. / 17, 2. / 15, 2. / 13, 2. / 11, 2. / 9, 2. / 7, 2. / 5, 2. / 3} {
		series = float64((series + c) * z)
	}
	return float64(e*ln2High) + (f - (float64(s*(f-series)) - float64(e*ln2Low)))
}

// Exp is e^x, within 2 units in the last place.
func Exp(x float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	}
	k := math.RoundToEven(x * math.Log2E)
	r := x - float64(k*ln2High) - float64(k*ln2Low)
	var series float64
	for _, c := range [...]float64{
		1. / 6227020800, 1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320,
		1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1,
	} {
		series = float64((series + c) * r)
	}
	return math.Ldexp(1+series, int(k))
}

// Pow is x^y, for x ≥ 0 or a whole y up to 64 in size. Its error is about 1 + |y ln x| units
// in the last place, or |y| for such a whole y.
func Pow(x, y float64) float64 {
	if x == 1 {
		return 1
	}
	if y != math.Floor(y) || math.Abs(y) > 64 {
		return Exp(float64(y * Log(x)))
	}
	power := 1.0
	for n := int(math.Abs(y)); n > 0; n >>= 1 {
		if n&1 == 1 {
			power *= x
		}
		x *= x
	}
	if y < 0 {
		return 1 / power
	}
	return power
}

// LogGamma is ln Γ(x) for x > 0, by Stirling's series, within 1e-14 × max(1, |ln Γ(x)|).
func LogGamma(x float64) float64 {
	rising := 1.0
	for ; x < 10; x++ {
		rising *= x
	}
	z := 1 / (x * x)
	var series float64
	for _, c := range [...]float64{1. / 156, -691. / 360360, 1. / 1188, -1. / 1680, 1. / 1260, -1. / 360, 1. / 12} {
		series = float64(series*z) + c
	}
	const halfLog2Pi = 0.9189385332046727417803297364056176
	return float64((x-0.5)*Log(x)) - x - Log(rising) + halfLog2Pi + series/x
}
