package experiments

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/formula"
)

var errNotConstant = errors.New("a name cannot stand here")

// parseConstant reads a number, or an expression without names such as 2^10.
func parseConstant(text string) (usertext.Number, error) {
	n, err := usertext.ParseNumber(text, usertext.NoMark)
	if !errors.Is(err, usertext.ErrNotNumber) {
		return n, err
	}
	f, err := formula.Compile(text, func(string) (formula.Variable, error) { return formula.Variable{}, errNotConstant })
	if err != nil || !isNumeric(f.Type) {
		return n, notNumber(text)
	}
	v, err := f.Eval(nil)
	return usertext.Number{Value: v.Number}, err
}

func parsePrecision(text string) (float64, error) {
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

func parseConfidence(text string) (float64, error) {
	n, err := parseConstant(text)
	if !n.Percent && n.Value > 1 { // as a fraction it would mean nothing
		n.Value = param.Tidy(n.Value / 100)
	}
	if err == nil && (n.Value < 0.5 || n.Value > 0.999999) {
		err = fmt.Errorf("%s is not between 50%% and 99.9999%%: it is how often an interval covers the truth, such as 95%%", usertext.Quote(text))
	}
	return n.Value, err
}

func parseQuantile(text string) (float64, error) {
	if percentile, ok := strings.CutPrefix(strings.ToLower(text), "p"); ok {
		text = percentile + "%"
	}
	n, err := parseConstant(text)
	switch {
	case err != nil:
		return 0, err
	case !n.Percent && n.Value >= 1 && n.Value < 100:
		return 0, fmt.Errorf("%s is not below 1: write %s or %[1]s%%", param.FormatNumber(n.Value), param.FormatNumber(param.Tidy(n.Value/100)))
	case n.Value < 1-highestQuantile || n.Value > highestQuantile:
		return 0, fmt.Errorf("%s is not between 0.0001 and %v", usertext.Quote(text), highestQuantile)
	}
	// Quantiles that would share a metric's name are one.
	return math.Round(n.Value*1e12) / 1e12, nil
}

var thousandWithPoint = regexp.MustCompile(`^[1-9][0-9]{0,2}\.000$`)

func parseWhole(text string, least, most int64) (int64, error) {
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

func parseBool(text string) (bool, error) {
	value, ok := usertext.Bool(text)
	if !ok {
		return false, fmt.Errorf("%s is not true or false", usertext.Quote(text))
	}
	return value, nil
}
