package experiments

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/formula"
	"github.com/forksweep/forksweep/internal/param"
	"github.com/forksweep/forksweep/internal/usertext"
	"github.com/forksweep/forksweep/model"
)

const (
	empirical = "empirical"
	// maxArguments is more than any law takes.
	maxArguments = 6
)

var (
	lawPattern      = regexp.MustCompile(`(?s)^(\pL[\pL\pN_]*)\s*(?:\((.*))?$`)
	argumentPattern = regexp.MustCompile(`(?s)^\s*(\pL[\pL\pN_]*)\s*[=:]\s*([^=\s].*?)\s*$`)
)

// splitLaw tells name(arguments) and a bare name from an expression. The rest follows the "(".
func (c *compiler) splitLaw(text string) (name, rest string, ok bool) {
	// The name of a file or a column must stay as it is.
	if !strings.HasPrefix(strings.ToLower(text), empirical) {
		text = usertext.Plain(text)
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
	if !isLaw {
		return c.readScalar(n.text)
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

var empiricalArguments = []string{"file", "column", "shift", "sha256"}

func (c *compiler) readEmpirical(n *node, arguments []argument) (term, error) {
	given := map[string]string{"shift": "0"}
	for _, a := range arguments {
		if !slices.Contains(empiricalArguments, a.name) {
			return term{}, fmt.Errorf("empirical has no argument %s; %s", usertext.Quote(a.name), usertext.Hint(a.name, empiricalArguments[:3]))
		}
		given[a.name] = usertext.Unquote(a.text)
	}
	if given["file"] == "" {
		return term{}, errors.New("empirical needs a file, as in empirical(file=latencies.csv, column=ms)")
	}
	column := strings.Join(strings.Fields(usertext.Verbatim(given["column"])), " ")
	samples, err := c.files.readColumn(resolvePath(n.at, given["file"]), column)
	if err != nil {
		return term{}, err
	}
	// The summary spells a law with its hash, so that the spelling names the same samples or none.
	if !strings.HasPrefix(samples.data.Hash, strings.ToLower(given["sha256"])) {
		return term{}, fmt.Errorf("the samples have changed: their sha256 starts with %.12s, not %s", samples.data.Hash, usertext.Quote(given["sha256"]))
	}
	c.files.respell(n, samples.copy, arguments)
	shift, err := c.readNumber(given["shift"])
	if err != nil {
		return term{}, argumentError(empirical, "shift", err)
	}
	return derive(model.Law, shift.uses, func(point *cursor) (param.Value, error) {
		by, err := shift.at(point)
		switch {
		case err != nil:
			return param.Value{}, argumentError(empirical, "shift", err)
		case by.Number < 0:
			return param.Value{}, fmt.Errorf("empirical: shift must be 0 or more, not %s", by.Text)
		}
		return param.Empirical(samples.name, column, samples.data, by.Number), nil
	})
}
