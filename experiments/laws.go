package experiments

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
	"github.com/forksweep/forksweep/model"
)

const (
	empirical        = "empirical"
	empiricalExample = "empirical(file=latencies.csv, column=ms)"
	// maxArguments is more than any law takes.
	maxArguments = 6
)

var (
	lawPattern      = regexp.MustCompile(`(?s)^(\pL[\pL\pN_]*)\s*(?:\((.*))?$`)
	compoundName    = regexp.MustCompile(`(?i)^(log|hyper)[-_ ](normal|exponential)`)
	lawInside       = regexp.MustCompile(`\pL\(\s*\pL+\s*=[^=]`)
	argumentPattern = regexp.MustCompile(`(?s)^\s*(\pL[\pL\pN_]*)\s*[=:]\s*([^=\s].*?)\s*$`)
)

// splitLaw tells name(arguments) and a bare name from an expression. The rest follows the "(".
func (c *compiler) splitLaw(text string) (name, rest string, ok bool) {
	// The name of a file or a column must stay as it is.
	if !strings.HasPrefix(strings.ToLower(text), empirical) {
		text = compoundName.ReplaceAllString(usertext.Plain(text), "$1$2")
	}
	match := lawPattern.FindStringSubmatch(text)
	if match == nil {
		return "", "", false
	}
	name, rest = strings.ToLower(match[1]), match[2]
	if !strings.Contains(text, "(") {
		return name, ")", c.find(name) == nil
	}
	return name, rest, !formula.IsFunction(name) || argumentPattern.MatchString(rest)
}

// An argument is one of a law's, as typed.
type argument struct{ name, text string }

func splitArguments(law, rest string) ([]argument, error) {
	inner, closed := strings.CutSuffix(rest, ")")
	pieces, err := splitOutside(inner, ",;")
	if before, after, _ := strings.Cut(rest, ")"); (!closed || err != nil) && !strings.Contains(before, "(") && strings.ContainsAny(after, "+-*/") {
		return nil, errLawInExpression
	}
	if !closed || err != nil {
		return nil, fmt.Errorf("the parentheses or quotes of %s do not close at its end", law)
	}
	var arguments []argument
	for _, piece := range pieces {
		match, last := argumentPattern.FindStringSubmatch(piece), len(arguments)-1
		switch {
		case strings.TrimSpace(piece) == "":
		case match == nil && last >= 0 && afterComma.MatchString(strings.TrimRight(piece, " ")) && len(arguments[last].text) < 40:
			arguments[last].text += "," + strings.TrimSpace(piece) // mean=1,5
		case match == nil && law == empirical:
			return nil, fmt.Errorf("empirical: %s must be name=value, as in %s", usertext.Quote(strings.TrimSpace(piece)), empiricalExample)
		case match == nil:
			return nil, fmt.Errorf("%s: %s must be name=value, such as mean=1, so that no rate is taken for a mean", law, usertext.Quote(strings.TrimSpace(piece)))
		case slices.ContainsFunc(arguments, func(a argument) bool { return strings.EqualFold(a.name, match[1]) }):
			return nil, fmt.Errorf("%s: %s is given twice", law, match[1])
		case len(arguments) == maxArguments:
			return nil, fmt.Errorf("%s has too many arguments", law)
		default:
			arguments = append(arguments, argument{strings.ToLower(match[1]), match[2]})
		}
	}
	return arguments, nil
}

func (c *compiler) readLaw(n *node, typ model.Type) (term, error) {
	if other := c.find(usertext.Fold(n.text)); other != nil && other.param != nil && other.typ == typ {
		return derive(typ, []int{other.slot}, func(point *cursor) (param.Value, error) { return point.value(other.slot) })
	}
	name, rest, isLaw := c.splitLaw(n.text)
	if err := checkLawName(name, typ); err != nil && c.find(usertext.Fold(n.text)) == nil {
		return term{}, err
	}
	if !isLaw {
		return c.readConstantLaw(n.text)
	}
	arguments, err := splitArguments(name, rest)
	if err != nil {
		return term{}, err
	}
	if name == empirical && typ == model.Law {
		return c.readEmpirical(n, arguments)
	}
	call := &lawCall{typ: typ, name: name, arguments: arguments}
	var uses []int
	for _, a := range arguments {
		t, err := c.readNumber(usertext.Unquote(a.text))
		if err != nil {
			return term{}, argumentError(name, a.name, err)
		}
		call.terms, uses = append(call.terms, t), append(uses, t.uses...)
	}
	t, err := derive(typ, uses, call.at)
	if closest, near := usertext.Closest(name, c.names); err != nil && near && len(arguments) == 0 {
		err = fmt.Errorf("%w; or did you mean the name %q?", err, closest)
	}
	return t, err
}

var errLawInExpression = errors.New("a law cannot be part of an expression: scale it with its mean, and add to it with shift")

// checkLawName catches the names that other programs give to laws. As an expression, exp(1) would
// pass for the constant 2.718.
func checkLawName(name string, typ model.Type) error {
	_, nearEmpirical := usertext.Closest(name, []string{empirical})
	switch {
	case name == "exp":
		return errors.New("exp is ambiguous here: write exponential(mean=1) or exponential(rate=1) for the law, or deterministic(mean=exp(1)) for the function")
	case name == "poisson" && typ == model.Law:
		return errors.New("poisson is a law of counts; the gaps of a Poisson process are exponential")
	case name == "constant" || name == "fixed":
		return fmt.Errorf("unknown law %q; a bare number is a constant", name)
	case nearEmpirical && len(name) > 6 && name != empirical:
		return fmt.Errorf("unknown law %s; did you mean %q?", usertext.Quote(name), empirical)
	}
	return nil
}

// readConstantLaw reads a number or an expression that stands for a law.
func (c *compiler) readConstantLaw(text string) (term, error) {
	t, err := c.readScalar(text)
	switch {
	case err == nil:
		return t, nil
	case isTableName(text):
		return t, fmt.Errorf("%s is not a law; to resample a file, write %s", usertext.Quote(text), empiricalExample)
	case lawInside.MatchString(text):
		return t, errLawInExpression
	}
	return t, c.whyNotNumber(text, err)
}

func argumentError(law, name string, err error) error {
	if _, placed := err.(*Error); placed {
		return err
	}
	return fmt.Errorf("%s of %s: %w", name, law, err)
}

// A lawCall is a law whose arguments may depend on the point.
type lawCall struct {
	typ       model.Type
	name      string
	arguments []argument
	terms     []term
}

// A lawKey identifies a call and its arguments' values.
type lawKey struct {
	call   *lawCall
	values [maxArguments]float64
}

// maxCachedLaws bounds the memory of a sweep in which every point has a law of its own.
const maxCachedLaws = 4096

// at makes the law at a point, which is nil if no argument depends on it.
func (call *lawCall) at(point *cursor) (param.Value, error) {
	key := lawKey{call: call}
	for i, t := range call.terms {
		value, err := t.at(point)
		if err != nil {
			return param.Value{}, argumentError(call.name, call.arguments[i].name, err)
		}
		key.values[i] = value.Number
	}
	if point != nil {
		if law, ok := point.laws[key]; ok {
			return law, nil
		}
	}
	values := make(map[string]float64, len(call.arguments))
	for i, a := range call.arguments {
		values[a.name] = key.values[i]
	}
	law, err := newLaw(call.typ, call.name, values)
	if err == nil && point != nil {
		if len(point.laws) == maxCachedLaws {
			clear(point.laws)
		}
		point.laws[key] = law
	}
	return law, err
}

func newLaw(typ model.Type, name string, arguments map[string]float64) (param.Value, error) {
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
