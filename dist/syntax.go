package dist

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const maxText = 1000

var (
	callSyntax   = regexp.MustCompile(`^([A-Za-z_]\w*)\s*(?:\(([^()]*)\))?$`)
	numberSyntax = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
)

// Parse reads a law of times, such as "gamma(mean=1, scv=2)". Arguments are named numbers.
// A bare number is a constant.
func Parse(text string) (Law, error) { return parse(text, New) }

// ParseCount reads a law of counts, such as "poisson(mean=4)". A bare integer is a constant.
func ParseCount(text string) (Count, error) {
	if n, ok := parseNumber(strings.TrimSpace(text)); ok && (n < 0 || n > maxCount || n != math.Floor(n)) {
		return nil, errors.New(formatCall("a count must be a whole number from 0 to %s, not %s", maxCount, n))
	}
	return parse(text, NewCount)
}

func parse[L any](text string, build func(string, map[string]float64) (L, error)) (none L, _ error) {
	if len(text) > maxText {
		return none, fmt.Errorf("a law's text is limited to %d bytes", maxText)
	}
	text = strings.TrimSpace(text)
	if x, ok := parseNumber(text); ok {
		return build("deterministic", map[string]float64{"mean": x})
	}
	call := callSyntax.FindStringSubmatch(text)
	if call == nil {
		return none, fmt.Errorf("%q is not a law: write a number, or name(argument=number, ...)", text)
	}
	if call[1] == "empirical" {
		return none, errors.New("empirical reads a data file, so it can stand only as a law of times in an experiment")
	}
	args, err := parseArguments(call[2])
	if err != nil {
		return none, fmt.Errorf("%s: %w", call[1], err)
	}
	return build(call[1], args)
}

func parseArguments(list string) (map[string]float64, error) {
	args := map[string]float64{}
	if strings.TrimSpace(list) == "" {
		return args, nil
	}
	for item := range strings.SplitSeq(list, ",") {
		name, value, named := strings.Cut(item, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if !named || name == "" {
			return nil, fmt.Errorf("argument %q needs a name, as in mean=1", strings.TrimSpace(item))
		}
		if _, twice := args[name]; twice {
			return nil, fmt.Errorf("argument %q is given twice", name)
		}
		x, ok := parseNumber(value)
		if !ok {
			return nil, fmt.Errorf("argument %q must be a number, not %q", name, value)
		}
		args[name] = x
	}
	return args, nil
}

func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && numberSyntax.MatchString(text)
}

// formatNumber gives the shortest text that reads back to x.
func formatNumber(x float64) string {
	if x == 0 || 1e-6 <= math.Abs(x) && math.Abs(x) < 1e9 {
		return strconv.FormatFloat(x+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// formatCall fills each %s of a law's text with a number.
func formatCall(pattern string, values ...float64) string {
	for _, x := range values {
		pattern = strings.Replace(pattern, "%s", formatNumber(x), 1)
	}
	return pattern
}

// A family makes laws from arguments.
type family[L any] struct {
	takes []string
	build func(*arguments) L
}

func construct[L any](families map[string]family[L], name string, values map[string]float64) (none L, _ error) {
	f, known := families[name]
	if !known {
		return none, fmt.Errorf("unknown law %q: use %s", name, strings.Join(slices.Sorted(maps.Keys(families)), ", "))
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(f.takes, key) {
			return none, fmt.Errorf("%s: unknown argument %q: it takes %s", name, key, strings.Join(f.takes, ", "))
		}
	}
	args := arguments{values: values}
	law := f.build(&args)
	if args.err != nil {
		return none, fmt.Errorf("%s: %w", name, args.err)
	}
	return law, nil
}

// arguments checks each value as it is read, and keeps the first error.
type arguments struct {
	values map[string]float64
	err    error
}

func (a *arguments) require(ok bool, fault string) {
	if !ok && a.err == nil {
		a.err = errors.New(fault)
	}
}

func (a *arguments) has(name string) bool {
	_, ok := a.values[name]
	return ok
}

func (a *arguments) number(name string, least, most float64) float64 {
	x, given := a.values[name]
	switch {
	case !given:
		a.require(false, name+" is required")
	case !(least <= x && x <= most):
		a.require(false, formatCall(name+" must be between %s and %s, not %s", least, most, x))
	default:
		return x + 0 // turns −0 into 0
	}
	return least
}

func (a *arguments) optional(name string, fallback, least, most float64) float64 {
	if !a.has(name) {
		return fallback
	}
	return a.number(name, least, most)
}

func (a *arguments) whole(name string, least, most float64) int {
	x := a.number(name, least, most)
	if x != float64(int(x)) {
		a.require(false, formatCall(name+" must be a whole number, not %s", x))
	}
	return int(x)
}
