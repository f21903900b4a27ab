package dist

import (
	"errors"
	"math"
	"strings"

	"github.com/forksweep/forksweep/internal/kernel"
)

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

// Scale returns the law of by × X. The factor, and the mean that it gives, must lie between 1e-12 and 1e12.
func Scale(law Law, by float64) (Law, error) {
	if by == 1 {
		return law, nil
	}
	switch l := law.(type) {
	case shifted:
		base, err := Scale(l.base, by)
		if err != nil {
			return nil, err
		}
		return Shift(base, l.by*by), nil
	case scaled:
		return Scale(l.base, l.by*by)
	}
	switch mean := by * law.Mean(); {
	case !(minTime <= by && by <= maxTime):
		return nil, errors.New(formatCall("scale must be between %s and %s, not %s", minTime, maxTime, by))
	case mean < minTime || mean > maxTime:
		return nil, errors.New(formatCall("scale makes the mean %s, which must be between %s and %s", mean, minTime, maxTime))
	}
	return scaled{law, by}, nil
}

// withArgument adds one to the end of a law's text.
func withArgument(law Law, name string, value float64) string {
	return strings.TrimSuffix(law.String(), ")") + ", " + name + "=" + formatNumber(value) + ")"
}

type shifted struct {
	base Law
	by   float64
}

func (s shifted) String() string             { return withArgument(s.base, "shift", s.by) }
func (s shifted) Mean() float64              { return s.base.Mean() + s.by }
func (s shifted) Survival(x float64) float64 { return s.base.Survival(x - s.by) }
func (s shifted) Quantile(p float64) float64 { return s.base.Quantile(p) + s.by }
func (s shifted) Moment(k int) float64       { return shiftedMoment(s.base.Moment, s.by, k) }
func (s shifted) Unwrap() Law                { return s.base }
func (s shifted) TailIndex() float64         { return tailIndex(s.base) }

// shiftedMoment is E[(X + by)^k], by the binomial theorem.
func shiftedMoment(moment func(int) float64, by float64, k int) float64 {
	sum, choose := 0.0, 1.0
	for j := k; j >= 0 && !math.IsInf(sum, 1); j-- {
		sum += float64(choose * power(by, k-j) * moment(j))
		choose = choose * float64(j) / float64(k-j+1)
	}
	return sum
}

func (s shifted) generator(seeds seeds, scale float64) generator {
	return plus(s.base.generator(seeds, scale), scale*s.by)
}

// plus generates X + by.
func plus(x generator, by float64) generator {
	return func(dst []kernel.Vec) {
		x(dst)
		kernel.Affine(dst, dst, 1, by)
	}
}

type scaled struct {
	base Law
	by   float64
}

func (s scaled) String() string             { return withArgument(s.base, "scale", s.by) }
func (s scaled) Mean() float64              { return float64(s.by * s.base.Mean()) }
func (s scaled) Moment(k int) float64       { return float64(power(s.by, k) * s.base.Moment(k)) }
func (s scaled) Quantile(p float64) float64 { return float64(s.by * s.base.Quantile(p)) }
func (s scaled) Unwrap() Law                { return s.base }
func (s scaled) TailIndex() float64         { return tailIndex(s.base) }

func (s scaled) Survival(x float64) float64 {
	// The quotient may round to just below a value that has a chance of its own, and whose product is x.
	y := x / s.by
	if above := math.Nextafter(y, math.Inf(1)); above*s.by <= x {
		y = above
	}
	return s.base.Survival(y)
}

func (s scaled) generator(seeds seeds, scale float64) generator {
	return s.base.generator(seeds, scale*s.by)
}
