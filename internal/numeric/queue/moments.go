package queue

import (
	"math"

	"github.com/forksweep/forksweep/dist"
)

// Moments are those moments of a service time that decide the mean wait and how hard it is to
// estimate. Second and Fourth may be +Inf.
type Moments struct{ Mean, Second, Fourth float64 }

// MomentsOf returns the moments of a law.
func MomentsOf(law dist.Law) Moments {
	return Moments{law.Mean(), law.Moment(2), law.Moment(4)}
}

// Times returns the moments of factor × the time.
func (m Moments) Times(factor float64) Moments {
	square := factor * factor
	return Moments{m.Mean * factor, m.Second * square, m.Fourth * square * square}
}

// Variance is never negative, whatever the rounding.
func (m Moments) Variance() float64 { return max(0, m.Second-float64(m.Mean*m.Mean)) }

// IsConstant reports whether a law takes one value only.
func IsConstant(law dist.Law) bool { return law.Quantile(0) == law.Quantile(1) }

// TailIndex is the α of a law whose tail falls like x^−α, so that just the moments below α are
// finite. It is +Inf for every law with a finite fourth moment: nothing here depends on more.
func TailIndex(law dist.Law) float64 {
	power, ok := law.(interface{ TailIndex() float64 })
	if !ok || !math.IsInf(law.Moment(4), 1) {
		return math.Inf(1)
	}
	return math.Round(power.TailIndex()*1e9) / 1e9 // a computed shape of 2 lies on the boundary, not beside it
}

// Coarsen keeps so many bits, so that a value does not depend on how an architecture rounds an integral.
func Coarsen(x float64, bits int) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.Round(math.Ldexp(fraction, bits)), exponent-bits)
}
