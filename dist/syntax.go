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

	"github.com/forksweep/forksweep/internal/base/lawargs"
	"github.com/forksweep/forksweep/internal/base/usertext"
)

const maxText = 1000

var (
	callSyntax   = regexp.MustCompile(`(?s)^([A-Za-z_]\w*)\s*(?:\((.*)\))?$`)
	numberSyntax = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

	errTooLong = fmt.Errorf("a law's text is limited to %d bytes", maxText)
)

// Parse reads a law of times, such as "gamma(mean=1, scv=2)", or an arrival process. Arguments are named
// numbers, or in a mixture, laws. A bare number is a constant.
func Parse(text string) (Law, error) { return parse(text, timeFamilies) }

// ParseCount reads a law of counts, such as "poisson(mean=4)". A bare integer is a constant.
func ParseCount(text string) (Count, error) {
	if n, ok := parseNumber(strings.TrimSpace(text)); ok && (n < 0 || n > maxCount || n != math.Floor(n)) {
		return nil, errors.New(formatCall("a count must be a whole number from 0 to %s, not %s", maxCount, n))
	}
	return parse(text, countFamilies)
}

func parse[L any](text string, families map[string]family[L]) (none L, _ error) {
	if len(text) > maxText {
		return none, errTooLong
	}
	text = strings.TrimSpace(text)
	if x, ok := parseNumber(text); ok {
		return construct(families, "deterministic", arguments{values: map[string]float64{"mean": x}})
	}
	call := callSyntax.FindStringSubmatch(text)
	if call == nil {
		return none, fmt.Errorf("%q is not a law: write a number, or name(argument=number, ...)", text)
	}
	if call[1] == "empirical" || call[1] == "trace" {
		return none, errors.New(call[1] + " reads a data file, so it can stand only as a law of times in an experiment")
	}
	args, err := parseArguments(call[1], call[2])
	if err != nil {
		return none, fmt.Errorf("%s: %w", call[1], err)
	}
	return construct(families, call[1], args)
}

func parseArguments(law, list string) (arguments, error) {
	args := arguments{values: map[string]float64{}, laws: map[string]Law{}}
	items, err := lawargs.Split(list)
	if err != nil {
		return args, err
	}
	for _, item := range items {
		if kind, taken := lawargs.KindOf(law, item.Name); taken && kind == lawargs.Law {
			if args.laws[item.Name], err = Parse(item.Text); err != nil {
				return args, fmt.Errorf("%s: %w", item.Name, err)
			}
			continue
		}
		x, ok := parseNumber(item.Text)
		if !ok {
			return args, fmt.Errorf("argument %q must be a number, not %q", item.Name, item.Text)
		}
		args.values[item.Name] = x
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

func construct[L any](families map[string]family[L], name string, args arguments) (none L, _ error) {
	f, known := families[name]
	if !known {
		return none, unknownLaw(name, slices.Sorted(maps.Keys(families)))
	}
	for _, key := range args.names() {
		if !slices.Contains(f.takes, lawargs.Generic(key)) || key == lawargs.AnyPercentile {
			return none, fmt.Errorf("%s: unknown argument %q: it takes %s", name, key, strings.Join(f.takes, ", "))
		}
	}
	law := f.build(&args)
	if args.err != nil {
		return none, fmt.Errorf("%s: %w", name, args.err)
	}
	return law, nil
}

func unknownLaw(name string, known []string) error {
	if (name == "normal" || name == "gaussian") && slices.Contains(known, "lognormal") {
		return fmt.Errorf(`unknown law %q, whose times could be negative; did you mean "lognormal"? It takes mean and sd too`, name)
	}
	return fmt.Errorf("unknown law %q; %s", name, usertext.Hint(name, known))
}

// arguments checks each value as it is read, and keeps the first error.
type arguments struct {
	values map[string]float64
	// laws holds the parts of a mixture.
	laws map[string]Law
	err  error
}

// names lists the numbers' names in a fixed order, so that the first error is always the same.
func (a *arguments) names() []string { return slices.Sorted(maps.Keys(a.values)) }

// law reads a part of a mixture, where a number is a constant.
func (a *arguments) law(name string) Law {
	law := a.laws[name]
	if law == nil {
		return deterministic{a.number(name, minTime, maxTime)}
	}
	a.require(!IsProcess(law), name+" must be a law, not an arrival process")
	return law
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
