package unit

import (
	"math"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/model"
)

// For picks the unit in which a value, in seconds, reads best.
func For(x float64, d model.Dimension) Unit {
	size := math.Abs(x)
	if size == 0 || math.IsNaN(size) || math.IsInf(size, 0) {
		size = 1
	}
	switch {
	case d == 0:
		return Unit{}
	case d == model.Time:
		return forTime(size)
	case d == 2*model.Time:
		u := forTime(math.Sqrt(size))
		return Unit{u.Name + "²", d, u.times * u.times, u.per * u.per}
	case d != model.Rate:
		return Unit{Symbol(d), d, 1, 1}
	case size >= 0.1:
		return second.inverse()
	case size >= 1.0/60:
		return minute.inverse()
	}
	return hour.inverse()
}

func forTime(size float64) Unit {
	switch {
	case size < 1e-6:
		return nanosecond
	case size < 1e-3:
		return microsecond
	case size < 1:
		return millisecond
	case size < 2*60:
		return second
	case size < 2*3600:
		return minute
	}
	return hour
}

// FromSeconds converts a value to the unit, for display. It drops the last digits, which the conversion
// disturbs.
func (u Unit) FromSeconds(x float64) float64 {
	if u.times == u.per {
		return x
	}
	converted, _ := strconv.ParseFloat(strconv.FormatFloat(x*u.per/u.times, 'e', 13, 64), 64)
	return converted
}

// Suffix is what follows a number in the unit: " ms", "/s".
func (u Unit) Suffix() string {
	if u.Name == "" || strings.HasPrefix(u.Name, "/") {
		return u.Name
	}
	return " " + u.Name
}

// Label puts the unit after a formatted number. Empty text stays empty.
func (u Unit) Label(number string) string {
	if number == "" {
		return ""
	}
	return number + u.Suffix()
}

// Format shows a value, in seconds, in the unit that suits it: "12.3 ms".
func Format(x float64, d model.Dimension) string {
	u := For(x, d)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(u.FromSeconds(x), 'e', 5, 64), 64)
	if size := math.Abs(rounded); size != 0 && (size < 1e-4 || size >= 1e9) {
		return u.Label(strconv.FormatFloat(rounded, 'g', -1, 64))
	}
	return u.Label(strconv.FormatFloat(rounded, 'f', -1, 64))
}

// Compact is Format without the space, as a value is typed: "12.3ms".
func Compact(x float64, d model.Dimension) string { return strings.ReplaceAll(Format(x, d), " ", "") }
