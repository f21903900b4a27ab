// Package unit knows the units of times and rates: how they are typed, how they convert to seconds, and
// how a value is shown in one. It imports nothing else of internal/input.
package unit

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/model"
)

// A Unit is a unit of time or of rate. The zero Unit is that of a pure number.
type Unit struct {
	// Name is the standard spelling: "ms", "/s".
	Name      string
	Dimension model.Dimension
	// The unit is times ÷ per seconds, or so many a second. Both are whole, so that conversions round once.
	times, per float64
}

var (
	nanosecond  = Unit{"ns", model.Time, 1, 1e9}
	microsecond = Unit{"µs", model.Time, 1, 1e6}
	millisecond = Unit{"ms", model.Time, 1, 1e3}
	second      = Unit{"s", model.Time, 1, 1}
	minute      = Unit{"min", model.Time, 60, 1}
	hour        = Unit{"h", model.Time, 3600, 1}
)

// The micro sign and the Greek letter mu look alike, and keyboards give either.
var timeUnits = map[string]Unit{
	"ns": nanosecond, "us": microsecond, "\u00b5s": microsecond, "\u03bcs": microsecond,
	"ms": millisecond, "s": second, "min": minute, "h": hour,
}

// Choices lists the units for a message.
const Choices = "a time takes ns, us, ms, s, min or h, and a rate /s, /ms, /min, /h, rps or qps"

func (u Unit) inverse() Unit { return Unit{"/" + u.Name, -u.Dimension, u.per, u.times} }

// Lookup finds a unit by any of its spellings, in any letter case.
func Lookup(name string) (Unit, bool) {
	name = strings.ToLower(name)
	if name == "rps" || name == "qps" {
		return second.inverse(), true
	}
	name, isRate := strings.CutPrefix(name, "/")
	u, ok := timeUnits[name]
	if ok && isRate {
		u = u.inverse()
	}
	return u, ok
}

// ToSeconds converts a typed number to seconds, or to a rate per second. It converts the decimal and not
// its nearest float, so 12.3ms is exactly what 0.0123 is.
func (u Unit) ToSeconds(x float64) float64 {
	if u.times == u.per {
		return x
	}
	if x == math.Trunc(x) || math.IsNaN(x) {
		return x * u.times / u.per
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	converted, _ := exact.Mul(exact, big.NewRat(int64(u.times), int64(u.per))).Float64()
	return converted
}

var quantity = regexp.MustCompile(`^([-+]? ?[0-9.][0-9.,_' eE+-]*?) ?(/ ?)?(\pL+)$`)

// Split cuts text such as "10ms" or "200 /s" into its number and its unit. The number may be invalid.
func Split(text string) (number string, u Unit, ok bool) {
	parts := quantity.FindStringSubmatch(usertext.Plain(text))
	if parts == nil {
		return text, Unit{}, false
	}
	u, ok = Lookup(strings.TrimSpace(parts[2]) + parts[3])
	return parts[1], u, ok
}

// Describe names a dimension in a message, with its article.
func Describe(d model.Dimension) string {
	switch d {
	case 0:
		return "a pure number"
	case model.Time:
		return "a time"
	case model.Rate:
		return "a rate"
	}
	return "a quantity in " + Symbol(d)
}

// Symbol is the unit in which results hold a dimension: "s", "1/s", "s^2", or "" for a pure number.
func Symbol(d model.Dimension) string {
	switch {
	case d == 0:
		return ""
	case d < 0:
		return "1/" + Symbol(-d)
	case d == model.Time:
		return "s"
	}
	return fmt.Sprintf("s^%d", d)
}

// DimensionOf is the inverse of Symbol. It takes any other text for a pure number.
func DimensionOf(symbol string) model.Dimension {
	if rest, ok := strings.CutPrefix(symbol, "1/"); ok {
		return -DimensionOf(rest)
	}
	if symbol == "s" {
		return model.Time
	}
	power, _ := strconv.Atoi(strings.TrimPrefix(symbol, "s^"))
	return model.Dimension(power)
}

// Example shows how to type a number with a dimension: "10ms".
func Example(number string, d model.Dimension) string {
	switch d {
	case model.Time:
		return number + "ms"
	case model.Rate:
		return number + "/s"
	}
	return fmt.Sprintf("%s * 1s^%d", number, d)
}
