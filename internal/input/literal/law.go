package literal

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/formula"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/model"
)

const (
	Empirical        = "empirical"
	EmpiricalExample = "empirical(file=latencies.csv, column=ms)"
	Trace            = "trace"
	Mixture          = "mixture"
	Poisson          = "poisson"
	// MaxArguments is the most that any law takes.
	MaxArguments = 16
)

var (
	lawPattern      = regexp.MustCompile(`(?s)^(\pL[\pL\pN_]*)\s*(?:\((.*))?$`)
	compoundName    = regexp.MustCompile(`(?i)^(log|hyper)[-_ ](normal|exponential)`)
	lawInside       = regexp.MustCompile(`\pL\(\s*\pL+\s*=[^=]`)
	readsFiles      = regexp.MustCompile(`(?i)^(empirical|trace|mixture)`)
	argumentPattern = regexp.MustCompile(`(?s)^\s*(\pL[\pL\pN_]*(?:\.\d+)?)\s*[=:]\s*([^=\s].*?)\s*$`)
)

// SplitLawName splits "name(arguments)" or a bare name, and reports whether the text is a law and not
// an expression. rest follows the "(". isVariable tells which bare names are variables.
func SplitLawName(text string, isVariable func(name string) bool) (name, rest string, ok bool) {
	// The name of a file or a column must stay as it is.
	if !readsFiles.MatchString(text) {
		text = compoundName.ReplaceAllString(usertext.Plain(text), "$1$2")
	}
	match := lawPattern.FindStringSubmatch(text)
	if match == nil {
		return "", "", false
	}
	name, rest = strings.ToLower(match[1]), match[2]
	if !strings.Contains(text, "(") {
		return name, ")", !isVariable(name)
	}
	return name, rest, !formula.IsFunction(name) || argumentPattern.MatchString(rest)
}

// An Argument is one of a law's, as typed.
type Argument struct{ Name, Text string }

// SplitArguments reads the name=value arguments of a law from the rest that SplitLawName returned.
func SplitArguments(law, rest string) ([]Argument, error) {
	inner, closed := strings.CutSuffix(rest, ")")
	pieces, err := syntax.SplitOutside(inner, ",;")
	if before, after, _ := strings.Cut(rest, ")"); (!closed || err != nil) && !strings.Contains(before, "(") && strings.ContainsAny(after, "+-*/") {
		return nil, errLawInExpression
	}
	if !closed || err != nil {
		return nil, fmt.Errorf("the parentheses or quotes of %s do not close at its end", law)
	}
	var arguments []Argument
	for _, piece := range pieces {
		match, last := argumentPattern.FindStringSubmatch(piece), len(arguments)-1
		switch {
		case strings.TrimSpace(piece) == "":
		case match == nil && last >= 0 && syntax.ContinuesNumber(strings.TrimRight(piece, " ")) && len(arguments[last].Text) < 40:
			arguments[last].Text += "," + strings.TrimSpace(piece) // mean=1,5
		case match == nil && (law == Empirical || law == Trace):
			return nil, fmt.Errorf("%s: %s must be name=value, as in %s", law, usertext.Quote(strings.TrimSpace(piece)), strings.Replace(EmpiricalExample, Empirical, law, 1))
		case match == nil:
			return nil, fmt.Errorf("%s: %s must be name=value, such as mean=1, so that no rate is taken for a mean", law, usertext.Quote(strings.TrimSpace(piece)))
		case slices.ContainsFunc(arguments, func(a Argument) bool { return strings.EqualFold(a.Name, match[1]) }):
			return nil, fmt.Errorf("%s: %s is given twice", law, match[1])
		case len(arguments) == MaxArguments:
			return nil, fmt.Errorf("%s has too many arguments", law)
		default:
			arguments = append(arguments, Argument{strings.ToLower(match[1]), match[2]})
		}
	}
	return arguments, nil
}

var errLawInExpression = errors.New("a law cannot be part of an expression: multiply it with scale, and add to it with shift")

// CheckLawName catches the names that other programs give to laws. As an expression, exp(1) would
// pass for the constant 2.718.
func CheckLawName(name string, typ model.Type) error {
	_, nearEmpirical := usertext.Closest(name, []string{Empirical})
	switch {
	case name == "exp":
		return errors.New("exp is ambiguous here: write exponential(mean=1) or exponential(rate=1) for the law, or deterministic(mean=exp(1)) for the function")
	case name == Poisson && typ == model.Law:
		return errors.New("poisson is a law of counts; the gaps of a Poisson process are exponential. As arrivals, write poisson alone, and set arrival_rate or load")
	case name == "constant" || name == "fixed":
		return fmt.Errorf("unknown law %q; a bare number is a constant", name)
	case nearEmpirical && len(name) > 6 && name != Empirical:
		return fmt.Errorf("unknown law %s; did you mean %q?", usertext.Quote(name), Empirical)
	}
	// Package dist cannot suggest these: it does not know them, or their arguments would be refused first.
	if near, ok := usertext.Closest(name, []string{Trace, Mixture, Poisson}); ok && typ == model.Law &&
		name != near && name[0] == near[0] && !formula.IsFunction(name) {
		return fmt.Errorf("unknown law %s; did you mean %q?", usertext.Quote(name), near)
	}
	return nil
}

// NewLaw makes a law of times, or of counts if typ is model.Count.
func NewLaw(typ model.Type, name string, arguments map[string]float64) (param.Value, error) {
	if typ == model.Count {
		count, err := dist.NewCount(name, arguments)
		if err != nil {
			return param.Value{}, err
		}
		return param.Count(count), nil
	}
	law, err := dist.New(name, arguments)
	if err != nil {
		return param.Value{}, err
	}
	return param.Law(law), nil
}

// ExplainNotLaw returns the error for a known way of miswriting a law, or nil.
func ExplainNotLaw(text string) error {
	switch {
	case source.IsTableName(text):
		return fmt.Errorf("%s is not a law; to resample a file, write %s", usertext.Quote(text), EmpiricalExample)
	case lawInside.MatchString(text):
		return errLawInExpression
	}
	return nil
}
