package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// A scale is an Axis with its margins, laid along a length of the page.
type scale struct {
	Axis
	low, high    float64
	from, length vg.Length
}

func newScale(a Axis, length vg.Length) scale {
	const margin = 0.045
	s := scale{Axis: a, low: a.Min, high: a.Max, length: length}
	switch {
	case a.Categories != nil:
		s.low, s.high = -0.5, float64(len(a.Categories))-0.5
	case a.Tight && a.Max-a.Min > 1e-10*math.Abs(a.Max):
	case a.Log:
		factor := math.Exp(margin * (math.Log(a.Max) - math.Log(a.Min)))
		if factor < 1+1e-10 {
			factor = 1.5
		}
		s.low, s.high = max(a.Min/factor, math.SmallestNonzeroFloat64), min(a.Max*factor, math.MaxFloat64)
	default:
		pad := margin*a.Max - margin*a.Min
		if size := math.Abs(a.Max); pad <= 1e-10*size {
			pad = 0.1 * size
		}
		if pad < 1e-300 {
			pad = 1
		}
		s.low, s.high = a.Min-pad, min(a.Max+pad, math.MaxFloat64)
	}
	return s
}

// at is the place of a value on the page. Values far off the axis are drawn nearer, to be clipped.
func (s scale) at(value float64) vg.Length {
	var share float64
	switch {
	case !s.Log:
		share = plot.LinearScale{}.Normalize(s.low, s.high, value)
	case value > 0:
		share = plot.LogScale{}.Normalize(s.low, s.high, value)
	default:
		share = -1
	}
	return s.from + s.length*vg.Length(max(-1e3, min(share, 1e3)))
}

// ticks returns the most detailed ticks whose labels, each taking room(label), keep apart.
// A label "2×10^6" has a raised exponent; a tick without a label is a minor one.
func (s scale) ticks(room func(label string) vg.Length) []plot.Tick {
	fits := func(ticks []plot.Tick) bool {
		labelled, end := 0, vg.Length(math.Inf(-1))
		for _, tick := range ticks {
			if tick.IsMinor() {
				continue
			}
			at, half := s.at(tick.Value), room(tick.Label)/2
			if at-half < end {
				return false
			}
			labelled, end = labelled+1, at+half
		}
		return labelled >= 2 || labelled == len(s.Values)
	}
	var candidates [][]plot.Tick
	if s.ticksOnValues() {
		candidates = append(candidates, label(s.Values))
	}
	if s.Log && s.high/s.low > 5 {
		candidates = append(candidates, s.logTicks()...)
	}
	candidates = append(candidates, s.linearTicks()...)
	for _, ticks := range candidates {
		if len(ticks) > 0 && fits(s.withSuffix(ticks)) {
			return ticks
		}
	}
	return s.withSuffix(label(slices.Compact([]float64{s.Min, s.Max})))
}

// ticksOnValues reports whether the swept values are few, short and spread evenly enough.
func (s scale) ticksOnValues() bool {
	if len(s.Values) == 0 || len(s.Values) > 11 {
		return false
	}
	narrowest, widest := s.length, vg.Length(0)
	for i, value := range s.Values {
		if len(strconv.FormatFloat(value, 'f', -1, 64)) > 5 {
			return false
		}
		if i > 0 {
			step := s.at(value) - s.at(s.Values[i-1])
			narrowest, widest = min(narrowest, step), max(widest, step)
		}
	}
	return widest <= 1.01*narrowest || s.Log && widest <= 2*narrowest
}

// linearTicks lists ticks in steps of 1, 2 or 5 times a power of ten, the finest first.
func (s scale) linearTicks() (candidates [][]plot.Tick) {
	span := s.high - s.low
	first := int(math.Floor(math.Log10(span))) - 1
	for exponent := first; exponent <= first+2; exponent++ {
		for _, mantissa := range []float64{1, 2, 5} {
			step := decimal(mantissa, exponent)
			if !(span/step <= 11) || s.Whole && step < 1 {
				continue
			}
			var values []float64
			for i := math.Ceil(s.low / step); i*step <= s.high && len(values) < 12; i++ {
				values = append(values, decimal(i*mantissa, exponent))
			}
			candidates = append(candidates, label(values))
		}
	}
	return candidates
}

// logTicks lists ticks at 1-2-5, at 1-3, at each decade and at every few decades, the finest first.
func (s scale) logTicks() (candidates [][]plot.Tick) {
	first, last := int(math.Floor(math.Log10(s.low))), int(math.Ceil(math.Log10(s.high)))
	build := func(every int, mantissas ...int) {
		var major []float64
		var minor []plot.Tick
		for exponent := first; exponent <= last; exponent++ {
			for mantissa := 1; mantissa <= 9; mantissa++ {
				switch value := decimal(float64(mantissa), exponent); {
				case value < s.low || value > s.high || s.Whole && value < 1:
				case exponent%every == 0 && slices.Contains(mantissas, mantissa):
					major = append(major, value)
				case last-first <= 7 || mantissa == 1 && every <= 5:
					minor = append(minor, plot.Tick{Value: value})
				}
			}
		}
		if len(major) >= 3 || len(mantissas) == 1 && s.high/s.low > 20 {
			candidates = append(candidates, append(label(major), minor...))
		}
	}
	if s.high/s.low < 15 {
		build(1, 1, 2, 3, 5, 7)
	}
	if s.high/s.low < 2000 {
		build(1, 1, 2, 5)
		build(1, 1, 3)
	}
	for _, every := range []int{1, 2, 3, 5, 10, 20, 50, 100, 200} {
		build(every, 1)
	}
	return candidates
}

// decimal is the float nearest to mantissa × 10^exponent, so that it prints short.
func decimal(mantissa float64, exponent int) float64 {
	value, _ := strconv.ParseFloat(strconv.FormatFloat(mantissa, 'f', -1, 64)+"e"+strconv.Itoa(exponent), 64)
	return value + 0 // −0 + 0 is 0
}

// label formats all values in one style: plain where all are of moderate size, else with exponents.
func label(values []float64) []plot.Tick {
	plain, decimals := true, 0
	for _, value := range values {
		if size := math.Abs(value); size != 0 {
			plain = plain && size >= 1e-4 && size < 1e6
		}
		_, fraction, _ := strings.Cut(strconv.FormatFloat(value, 'f', -1, 64), ".")
		decimals = max(decimals, len(fraction))
	}
	if n := len(values); n > 2 && math.Abs((values[n-1]-values[n-2])/(values[1]-values[0])-1) > 1e-3 {
		decimals = -1 // uneven steps, as on a log axis: 0.1, 1, 10 and not 0.1, 1.0, 10.0
	}
	ticks := make([]plot.Tick, len(values))
	for i, value := range values {
		text := "0"
		if plain {
			text = strconv.FormatFloat(math.Abs(value), 'f', decimals, 64)
		} else if value != 0 {
			mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
			power, _ := strconv.Atoi(exponent)
			text = strings.TrimPrefix(mantissa+"×", "1×") + "10^" + strconv.Itoa(power)
		}
		if value < 0 {
			text = "-" + text
		}
		ticks[i] = plot.Tick{Value: value, Label: strings.ReplaceAll(text, "-", "−")}
	}
	return ticks
}

func splitTick(label string) (base, exponent, suffix string) {
	base, exponent, _ = strings.Cut(label, "^")
	exponent, suffix, _ = strings.Cut(exponent, "^")
	return base, exponent, suffix
}

func tickWidth(label string) vg.Length {
	base, exponent, suffix := splitTick(label)
	return tickPen.width(base) + exponentPen.width(exponent) + tickPen.width(suffix)
}

func writeTick(c vg.Canvas, x, baseline, align vg.Length, label string) {
	base, exponent, suffix := splitTick(label)
	x -= align * tickWidth(label)
	tickPen.write(c, x, baseline, alignLeft, base)
	exponentPen.write(c, x+tickPen.width(base), baseline+3.5, alignLeft, exponent)
	if suffix != "" {
		tickPen.write(c, x+tickPen.width(base)+exponentPen.width(exponent), baseline, alignLeft, suffix)
	}
}
