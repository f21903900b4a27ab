package page

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Number formats a value with five significant digits. NaN, which stands for null, is empty.
func Number(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return ""
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e9:
		return strconv.FormatFloat(value, 'e', 4, 64)
	default:
		return strconv.FormatFloat(value, 'f', max(0, 4-magnitude(size, 5)), 64)
	}
}

// magnitude is the power of ten of a value's first digit, after rounding to so many digits.
func magnitude(value float64, digits int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return power
}

// Estimate formats a value to the second digit of its interval's half-width: "11.362" and "± 0.054".
// A skewed interval is "+0.31 −0.12". Without an interval, margin is empty.
func Estimate(value, low, high float64) (text, margin string) {
	up, down := high-value, value-low
	half := max(up, down)
	switch {
	case math.IsNaN(half):
		return Number(value), ""
	case math.IsInf(half, 0):
		return Number(value), "± ∞"
	case half <= 1e-10*math.Abs(value):
		return Number(value), "± 0"
	}
	last := magnitude(half, 2) - 1
	spell := func(x float64) string { return strconv.FormatFloat(x, 'f', max(0, -last), 64) }
	if size := math.Abs(value); size != 0 && (size < 1e-4 || size >= 1e9) {
		spell = func(x float64) string { return strconv.FormatFloat(x, 'e', max(1, magnitude(x, 15)-last), 64) }
	}
	if math.Abs(up-down) > 0.1*half {
		return spell(value), "+" + spell(up) + " −" + spell(down)
	}
	return spell(value), "± " + spell(half)
}

// Percent formats a fraction: "0.5%".
func Percent(fraction float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(100*fraction, 'g', 6, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + "%"
}

// Duration formats a time in its two largest units: "3 min 20 s".
func Duration(d time.Duration) string {
	switch s := int64(max(d, 0).Round(time.Second).Seconds()); {
	case s < 60:
		return fmt.Sprintf("%d s", s)
	case s < 3600:
		return fmt.Sprintf("%d min %d s", s/60, s%60)
	case s < 48*3600:
		return fmt.Sprintf("%d h %d min", s/3600, s/60%60)
	default:
		return fmt.Sprintf("%d d %d h", s/86400, s/3600%24)
	}
}
