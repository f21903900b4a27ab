package formula

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/unit"
	"github.com/forksweep/forksweep/model"
)

// A Measure is what is known of a number's dimension. The zero Measure is a pure number.
type Measure struct {
	Dimension model.Dimension
	// BareZero marks a 0 without a unit, which fits any dimension.
	BareZero bool
}

// Fits reports whether the number can stand where a dimension is needed.
func (m Measure) Fits(d model.Dimension) bool { return m.BareZero || m.Dimension == d }

// Join is the measure that two numbers share. It fails if their dimensions differ.
func (m Measure) Join(other Measure) (Measure, bool) {
	if m.BareZero {
		return other, true
	}
	return m, other.Fits(m.Dimension)
}

// IsName tells the names that an experiment defines. A name wins over a unit of the same spelling.
type IsName func(name string) bool

// CompileWithUnits is Compile for an experiment with units. Values are in seconds, and dimensions must agree.
// With a nil isName it reads no units.
func CompileWithUnits(text string, scope Scope, isName IsName) (*Formula, error) {
	return (&compiler{scope: scope, isName: isName}).run(text)
}

var (
	// A name is matched too, so that its digits are not taken for a number. A "(" marks a function.
	nameOrQuantity = regexp.MustCompile(`[\pL_][\pL\pN_]*|((?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:e[-+]?[0-9]+)?)(?:( ?/?\pL[\pL\pN_]*)( *\()?)?`)
	divisorName    = regexp.MustCompile(`/ *(\pL[\pL\pN_]*)( *\()?`)
)

// HasUnit reports whether text, quoted parts included, has something that reads as a unit.
func HasUnit(text string, isName IsName) bool {
	text = strings.ToLower(usertext.Plain(text))
	if blankUnits(text, isName, func(int, unit.Unit) {}) != text {
		return true
	}
	return slices.ContainsFunc(divisorName.FindAllStringSubmatch(text, -1), func(match []string) bool {
		_, isUnit := perUnit(match[1], isName)
		return isUnit && match[2] == ""
	})
}

// perUnit finds the unit of rate that a division by a name stands for.
func perUnit(name string, isName IsName) (unit.Unit, bool) {
	u, ok := unit.Lookup("/" + name)
	return u, ok && !isName(name)
}

// blankUnits turns each unit that follows a number into spaces, since the parser knows no units. It
// reports each with the place of its number, in characters.
func blankUnits(code string, isName IsName, found func(place int, u unit.Unit)) string {
	var blanked strings.Builder
	copied := 0
	for _, match := range nameOrQuantity.FindAllStringSubmatchIndex(code, -1) {
		number, from, to, isCall := match[2], match[4], match[5], match[6] >= 0
		if from < 0 || isCall {
			continue
		}
		spelling := strings.TrimSpace(code[from:to])
		u, ok := unit.Lookup(spelling)
		if name, divides := strings.CutPrefix(spelling, "/"); divides {
			u, ok = perUnit(name, isName)
		}
		if ok {
			found(utf8.RuneCountInString(code[:number]), u)
			blanked.WriteString(code[copied:from] + strings.Repeat(" ", utf8.RuneCountInString(code[from:to])))
			copied = to
		}
	}
	return blanked.String() + code[copied:]
}

// takeUnits moves the units out of the unquoted parts of an expression.
func (c *compiler) takeUnits(text string) string {
	c.units = map[int]unit.Unit{}
	var blanked strings.Builder
	copied := 0
	for _, span := range codeOrQuoted.FindAllStringIndex(text, -1) {
		if part := text[span[0]:span[1]]; part[0] != '"' && part[0] != '\'' {
			start := utf8.RuneCountInString(text[:span[0]])
			blanked.WriteString(text[copied:span[0]] + blankUnits(part, c.isName, func(place int, u unit.Unit) { c.units[start+place] = u }))
			copied = span[1]
		}
	}
	return blanked.String() + text[copied:]
}

// number compiles a literal, with its unit if it has one.
func (c *compiler) number(node ast.Node, typ model.Type, x float64) (term, error) {
	// The 0 that a unary sign is compiled with has no place.
	u, hasUnit := c.units[node.Location().From]
	if hasUnit = hasUnit && node.Location().To > 0; hasUnit {
		typ, x = model.Float, u.ToSeconds(x)
	}
	t := constant(typ, Value{Number: x})
	if t.BareZero = x == 0 && !hasUnit; hasUnit {
		t.Dimension = u.Dimension
	}
	if !isFinite(x) {
		return t, errors.New("a number is too large")
	}
	return t, nil
}

// divideByUnit compiles a division such as "users / min", if that is what the node is.
func (c *compiler) divideByUnit(n *ast.BinaryNode) (_ term, isRate bool, _ error) {
	name, ok := n.Right.(*ast.IdentifierNode)
	if !ok || n.Operator != "/" || c.isName == nil {
		return term{}, false, nil
	}
	u, ok := perUnit(name.Value, c.isName)
	if !ok {
		return term{}, false, nil
	}
	terms, err := c.compileAs(model.Float, n.Left)
	if err != nil {
		return term{}, true, err
	}
	count := terms[0]
	return term{typ: model.Float, Measure: Measure{Dimension: count.Dimension + u.Dimension}, eval: func(env Env) (Value, error) {
		v, err := count.eval(env)
		if v.Number = u.ToSeconds(v.Number); err == nil && !isFinite(v.Number) {
			err = errors.New("the rate is not a finite number")
		}
		return v, err
	}}, true, nil
}

// maxDimension is far past any power of time that a model has.
const maxDimension = 8

// measure finds the dimension of a function's or an operator's result. Without units, every number is pure.
func (c *compiler) measure(name string, terms []term) (m Measure, err error) {
	first, last := terms[0], terms[len(terms)-1]
	switch name {
	case "+", "-", "%", "abs", "min", "max":
		return commonMeasure(terms...)
	case "*":
		m.Dimension = first.Dimension + last.Dimension
	case "/":
		m.Dimension = first.Dimension - last.Dimension
	case "sqrt":
		return raise(first, 0.5)
	case "^", "**", "pow":
		return c.measurePower(first, last)
	default:
		if first.Dimension != 0 {
			err = fmt.Errorf("%s takes a pure number, not %s: divide it by a unit, such as %s", name, first.describeMeasure(), unit.Example("1", first.Dimension))
		}
	}
	return m, err
}

// commonMeasure is that of terms which are added, compared or chosen among.
func commonMeasure(terms ...term) (Measure, error) {
	common := terms[0]
	for _, t := range terms[1:] {
		if _, agree := common.Join(t.Measure); !agree {
			advice := ""
			if common.Dimension == 0 || t.Dimension == 0 {
				advice = ": give the number a unit, as in " + unit.Example("5", common.Dimension+t.Dimension)
			}
			return Measure{}, fmt.Errorf("%s is set against %s%s", common.describeMeasure(), t.describeMeasure(), advice)
		}
		if common.BareZero {
			common = t
		}
	}
	return common.Measure, nil
}

func (c *compiler) measurePower(base, exponent term) (Measure, error) {
	if exponent.Dimension != 0 {
		return Measure{}, fmt.Errorf("an exponent is a pure number, not %s", exponent.describeMeasure())
	}
	if base.Dimension == 0 {
		return Measure{}, nil
	}
	power, err := exponent.eval(noNames{})
	if err != nil {
		return Measure{}, fmt.Errorf("the exponent of %s must be a constant, so that the result has one unit", base.describeMeasure())
	}
	return raise(base, power.Number)
}

func raise(base term, power float64) (Measure, error) {
	d := float64(base.Dimension) * power
	if d != math.Trunc(d) || math.Abs(d) > maxDimension {
		return Measure{}, fmt.Errorf("%s to the power %v has no unit: divide it by one first, such as %s", base.describeMeasure(), power, unit.Example("1", base.Dimension))
	}
	return Measure{Dimension: model.Dimension(d)}, nil
}

// noNames is the Env in which only a constant has a value.
type noNames struct{}

func (noNames) Lookup(int) (Value, error) { return Value{}, errors.New("it is not a constant") }

func (t term) describeMeasure() string {
	switch n := t.source.(type) {
	case *ast.IdentifierNode:
		return n.Value + " (" + unit.Describe(t.Dimension) + ")"
	case *ast.IntegerNode, *ast.FloatNode:
		if t.Dimension == 0 {
			return "the bare number " + n.String()
		}
	}
	return unit.Describe(t.Dimension)
}
