// Package literal reads single values: numbers, percentages, ranges and the syntax of a law, with advice
// for common mistakes. Of internal/input it may import unit, formula, source and syntax.
package literal

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/formula"
	"github.com/forksweep/forksweep/model"
)

var errNotConstant = errors.New("a name cannot stand here")

// parseConstant reads a number, or an expression without names such as 2^10.
func parseConstant(text string) (usertext.Number, error) {
	n, err := usertext.ParseNumber(text, usertext.NoMark)
	if !errors.Is(err, usertext.ErrNotNumber) {
		return n, err
	}
	f, err := formula.Compile(text, func(string) (formula.Variable, error) { return formula.Variable{}, errNotConstant })
	if err != nil || !IsNumeric(f.Type) {
		return n, NotNumber(text)
	}
	v, err := f.Eval(nil)
	return usertext.Number{Value: v.Number}, err
}

// ParsePrecision reads a relative half-width, as a percentage or a fraction, and returns the fraction.
func ParsePrecision(text string) (float64, error) {
	// A bare number above this is more often a percentage without its sign than a fraction.
	const largestBare, least, most = 0.1, 1e-8, 0.5
	n, err := parseConstant(strings.TrimPrefix(text, "±"))
	typed := param.FormatNumber(n.Value)
	switch {
	case err != nil:
		return 0, err
	case !n.Percent && n.Value > largestBare:
		return 0, fmt.Errorf("%s is ambiguous, as it may be a percentage or a fraction: write it with its sign, as in %s%%", typed, typed)
	case n.Value < least || n.Value > most:
		return 0, fmt.Errorf("%s is not between 0.000001%% and 50%%", usertext.Quote(text))
	}
	return n.Value, nil
}

// ParseConfidence reads 95%, 95 or 0.95, and returns the fraction.
func ParseConfidence(text string) (float64, error) {
	n, err := parseConstant(text)
	if !n.Percent && n.Value > 1 { // as a fraction it would mean nothing
		n.Value = param.Tidy(n.Value / 100)
	}
	if err == nil && (n.Value < 0.5 || n.Value > 0.999999) {
		err = fmt.Errorf("%s is not between 50%% and 99.9999%%: it is how often an interval covers the truth, such as 95%%", usertext.Quote(text))
	}
	return n.Value, err
}

// ParseQuantile reads p99, 99% or 0.99, and returns the fraction.
func ParseQuantile(text string) (float64, error) {
	const lowest, highest = 0.0001, 0.999999999
	if percentile, ok := strings.CutPrefix(strings.ToLower(text), "p"); ok {
		text = percentile + "%"
	}
	n, err := parseConstant(text)
	switch {
	case err != nil:
		return 0, err
	case !n.Percent && n.Value >= 1 && n.Value < 100:
		return 0, fmt.Errorf("%s is not below 1: write %s or %[1]s%%", param.FormatNumber(n.Value), param.FormatNumber(param.Tidy(n.Value/100)))
	}
	// Round as model.QuantileName does, so that quantiles with the same name are equal.
	p := math.Round(n.Value*1e12) / 1e12
	if p < lowest || p > highest {
		return 0, fmt.Errorf("%s is not between %v and %v (p99.9999999)", usertext.Quote(text), lowest, highest)
	}
	return p, nil
}

// ParseQuantilePrecision is ParsePrecision, down to what the sketch of a distribution resolves.
func ParseQuantilePrecision(text string) (float64, error) {
	const least = 0.001
	precision, err := ParsePrecision(text)
	if err == nil && param.Tidy(precision) < least {
		return 0, fmt.Errorf("%s is below 0.1%%, the finest that quantiles are measured to", usertext.Quote(text))
	}
	return precision, err
}

// ParseDeadline reads a time above 0.
func ParseDeadline(text string) (float64, error) {
	n, err := parseConstant(text)
	if err == nil && (n.Percent || !(n.Value > 0) || math.IsInf(n.Value, 0)) {
		err = fmt.Errorf("%s is not a time above 0", usertext.Quote(text))
	}
	return n.Value, err
}

var thousandWithPoint = regexp.MustCompile(`^[1-9][0-9]{0,2}\.000$`)

// ParseWhole reads a whole number from least to most.
func ParseWhole(text string, least, most int64) (int64, error) {
	n, err := parseConstant(text)
	switch {
	case err != nil:
		return 0, err
	case thousandWithPoint.MatchString(text):
		return 0, fmt.Errorf("%s is ambiguous, as a point may group thousands or mark decimals: write %s or %v", text, strings.Replace(text, ".", "", 1), n.Value)
	case n.Percent || n.Value != math.Trunc(n.Value):
		return 0, fmt.Errorf("%s is not a whole number", usertext.Quote(text))
	case n.Value < float64(least) || n.Value > float64(most):
		return 0, fmt.Errorf("%s is not between %d and %g", usertext.Quote(text), least, float64(most))
	}
	return int64(n.Value), nil
}

// ParseBool reads any of the spellings of usertext.Bool.
func ParseBool(text string) (bool, error) {
	value, ok := usertext.Bool(text)
	if !ok {
		return false, fmt.Errorf("%s is not true or false", usertext.Quote(text))
	}
	return value, nil
}

const maxLabelLength = 200

// CheckLabel checks text that the user chose, such as a name or a title: it must be one short line.
func CheckLabel(name string) error {
	switch {
	case name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("it must be one line of text")
	case utf8.RuneCountInString(name) > maxLabelLength:
		return fmt.Errorf("it is longer than the limit of %d characters", maxLabelLength)
	}
	return nil
}

// identifier leaves out the length, which would take every process milliseconds to compile.
var identifier = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

// IsIdentifier reports whether text can be a free name.
func IsIdentifier(text string) bool {
	return identifier.MatchString(text) && utf8.RuneCountInString(text) <= 64
}

// IsNumeric reports whether a type is Int or Float.
func IsNumeric(t model.Type) bool { return t == model.Int || t == model.Float }
