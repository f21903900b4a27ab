package kernel

import (
	"math"
	"slices"
)

// The functions that shape variates are good to 3e-10, which no simulation could resolve; full
// precision would cost half as much again. The polynomials interpolate at Chebyshev nodes and are
// listed from the constant term up. The assembly reads these same tables.
var (
	// ln((1+s)/(1−s))/s in s², for |s| ≤ (√2−1)/(√2+1).
	logTable = [4]float64{1.9999999986313166, 0.6666681533819748, 0.39974850515511995, 0.29924390494127545}
	// 2^r for |r| ≤ 1/2.
	exp2Table = [9]float64{
		1, 0.6931471805459338, 0.24022650695814363, 0.05550410941205621, 0.009618129159412724,
		0.0013333450568653563, 0.00015403455800979923, 1.5310079106711783e-05, 1.325523246325449e-06,
	}
	// sin(πt)/t and cos(πt) in t², for |t| ≤ 1/2.
	sinTable = [7]float64{
		3.1415926535896466, -5.167712779990132, 2.550164035989246, -0.5992644351930333,
		0.08214480377812707, -0.007364036764816514, 0.00044753309339284897,
	}
	cosTable = [7]float64{
		0.9999999999992513, -4.934802200250416, 4.058712107557633, -1.3352623155519596,
		0.23532543857720606, -0.02577632291312121, 0.00183999753270265,
	}
)

const (
	mantissaMask = 1<<52 - 1
	// Adding roundingShift rounds a small number to an integer, which lands in the sum's low bits.
	roundingShift = 0x1.8p52
	// maxExponent keeps Exp2, and products of its results, clear of overflow and of slow subnormals.
	maxExponent = 400
)

// reduce writes a positive normal x as 2^e × √2 × (1+s)/(1−s), with a whole e and a small s.
func reduce(x float64) (s, e float64) {
	bits := math.Float64bits(x)
	m := math.Float64frombits(bits&mantissaMask | oneBits)
	return (m - math.Sqrt2) / (m + math.Sqrt2), float64(int64(bits>>52) - 1023)
}

// logRatio is ln((1+s)/(1−s)), times whatever c, a copy of logTable, has been multiplied by.
func logRatio(s float64, c *[4]float64) float64 {
	z := s * s
	return float64((float64((float64((float64(c[3]*z)+c[2])*z)+c[1])*z) + c[0]) * s)
}

// ScaledLog replaces each x, which must be positive and normal, by scale × ln x.
// The logarithm of a number below 1 is always negative.
func ScaledLog(dst []Vec, scale float64) { scaledLogOp[active](dst, scale) }

var scaledLogOp = [paths]func([]Vec, float64){scaledLog}

func scaledLog(dst []Vec, scale float64) {
	c := logTable
	for i := range c {
		c[i] *= scale
	}
	octave, halfOctave := scale*math.Ln2, float64(scale*(math.Ln2/2))
	// Two short loops keep the CPU busier than one whose steps all wait for the division.
	var small [16 * Lanes]float64
	for values := range slices.Chunk(Flat(dst), len(small)) {
		small := small[:len(values)]
		for i, x := range values {
			s, e := reduce(x)
			small[i], values[i] = s, float64(e*octave)+halfOctave
		}
		for i, s := range small {
			values[i] += logRatio(s, &c)
		}
	}
}

// Exp2 replaces each x by 2^(slope×x + intercept), with the exponent kept within ±400.
func Exp2(dst []Vec, slope, intercept float64) { exp2Op[active](dst, slope, intercept) }

var exp2Op = [paths]func([]Vec, float64, float64){func(dst []Vec, slope, intercept float64) {
	c := &exp2Table
	values := Flat(dst)
	for i, x := range values {
		x = float64(slope*x) + intercept
		if math.Abs(x) > maxExponent {
			x = math.Copysign(maxExponent, x)
		}
		whole := x + roundingShift
		r := x - (whole - roundingShift)
		p := float64(c[8]*r) + c[7]
		p = float64(p*r) + c[6]
		p = float64(p*r) + c[5]
		p = float64(p*r) + c[4]
		p = float64(p*r) + c[3]
		p = float64(p*r) + c[2]
		p = float64(p*r) + c[1]
		p = float64(p*r) + c[0]
		values[i] = math.Float64frombits(math.Float64bits(p) + math.Float64bits(whole)<<52)
	}
}}

func sextic(c *[7]float64, z float64) float64 {
	return float64((float64((float64((float64((float64((float64(c[6]*z)+c[5])*z)+c[4])*z)+c[3])*z)+c[2])*z)+c[1])*z) + c[0]
}

// BoxMuller makes standard normal variates, two from each exponential variate of mean 2 and
// uniform variate (Box and Muller 1958). dst must be twice as long as those.
func BoxMuller(dst, exponential, uniform []Vec) {
	boxMullerOp[active](exponential, uniform[:len(exponential)], dst[:2*len(exponential)])
}

var boxMullerOp = [paths]func(exponential, uniform, dst []Vec){func(exponential, uniform, dst []Vec) {
	for i := range exponential {
		for lane := range Lanes {
			// The polynomials need fewer terms for half the angle.
			t := uniform[i][lane] - 0.5
			z := t * t
			sin, cos := sextic(&sinTable, z)*t, sextic(&cosTable, z)
			radius := math.Sqrt(exponential[i][lane])
			height := (radius + radius) * sin
			dst[2*i][lane] = height * cos
			dst[2*i+1][lane] = radius - float64(height*sin)
		}
	}
}}

// leastCube stands in for a cube that is not positive. Its logarithm fails every test.
const leastCube = 0x1p-1000

// MarsagliaTsang turns standard normal variates into candidates for a gamma law of shape ≥ 1, and
// tests them with standard exponential variates (Marsaglia and Tsang 2000). It negates those it rejects.
func MarsagliaTsang(dst, exponential []Vec, shape, scale float64) {
	d := shape - 1./3
	marsagliaTsangOp[active](dst, exponential[:len(dst)], 1/math.Sqrt(9*d), d, d*scale)
}

var marsagliaTsangOp = [paths]func(dst, exponential []Vec, c, d, scale float64){func(dst, exponential []Vec, c, d, scale float64) {
	values, tests, _ := flat3(dst, exponential, dst)
	for i, x := range values {
		root := float64(c*x) + 1
		v := max(root*root*root, leastCube)
		// Most cubes are near 1, and the factor puts those where the series is at its best.
		s, e := reduce(v * math.Sqrt2)
		log := logRatio(s, &logTable) + float64(e*math.Ln2)
		margin := float64((1-v+log)*d) + (float64(x*x*0.5) + tests[i])
		values[i] = math.Copysign(v*scale, margin)
	}
}}

// ScaleEither multiplies each value by below where its uniform variate is under p, and by above elsewhere.
func ScaleEither(dst, uniform []Vec, p, below, above float64) {
	scaleEitherOp[active](dst, uniform[:len(dst)], p, below, above)
}

var scaleEitherOp = [paths]func(dst, uniform []Vec, p, below, above float64){func(dst, uniform []Vec, p, below, above float64) {
	values, scales := Flat(dst), [2]float64{above, below}
	for i, u := range Flat(uniform) {
		values[i] *= scales[math.Float64bits(u-p)>>63]
	}
}}

// Negatives sets bit l of masks[i] to the sign bit of lane l of block[i].
func Negatives(masks []uint8, block []Vec) { negativesOp[active](block, masks[:len(block)]) }

var negativesOp = [paths]func([]Vec, []uint8){func(block []Vec, masks []uint8) {
	for i := range block {
		var mask uint8
		for lane := Lanes - 1; lane >= 0; lane-- {
			mask = mask<<1 | uint8(math.Float64bits(block[i][lane])>>63)
		}
		masks[i] = mask
	}
}}

// A Hinge is a point at which the slope of a piecewise linear function changes.
type Hinge struct{ At, Change float64 }

// PiecewiseLinear replaces each x by intercept + Σ Change × max(x − At, 0), over the hinges in order.
func PiecewiseLinear(dst []Vec, intercept float64, hinges []Hinge) {
	piecewiseLinearOp[active](dst, hinges, intercept)
}

var piecewiseLinearOp = [paths]func(dst []Vec, hinges []Hinge, intercept float64){func(dst []Vec, hinges []Hinge, intercept float64) {
	values := Flat(dst)
	for i, x := range values {
		y := intercept
		for _, h := range hinges {
			y += float64(max(x-h.At, 0) * h.Change)
		}
		values[i] = y
	}
}}

// Superpose merges a Poisson process with a renewal process, and turns dst from gaps of the first into
// gaps of both. left is the time to the next renewal, and renewals[i] is the one after it, where gap i
// ends in a renewal. Having no memory, a Poisson gap that is cut short can be dropped.
func Superpose(dst, renewals []Vec, left *Vec) { superposeOp[active](dst, renewals[:len(dst)], left) }

var superposeOp = [paths]func(dst, renewals []Vec, left *Vec){func(dst, renewals []Vec, left *Vec) {
	for i := range dst {
		for lane := range Lanes {
			dst[i][lane], left[lane] = SuperposeOne(dst[i][lane], renewals[i][lane], left[lane])
		}
	}
}}

// SuperposeOne is one step of Superpose.
func SuperposeOne(poisson, renewal, left float64) (gap, leftAfter float64) {
	// The sign picks the outcome, since a branch here could not be predicted.
	poissonFirst := math.Float64bits(poisson-left) >> 63
	return [2]float64{left, poisson}[poissonFirst], [2]float64{renewal, left - poisson}[poissonFirst]
}
