package comparison

import (
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

// A scope is where an expression is evaluated.
type scope struct {
	define map[string]string
	// data has the item's own summary under "", and those that it uses by name.
	data map[string]*Data
	at   Selectors
}

func (s scope) with(more Selectors) scope {
	s.at = s.at.with(more)
	return s
}

// The parser has no named arguments, so a selector is read as a comparison.
var selectorSign = regexp.MustCompile(`(\w)=`)

func (s scope) evaluate(text string) (quantity, error) {
	tree, err := parser.Parse(selectorSign.ReplaceAllString(text, "$1 == "))
	if err != nil {
		return quantity{}, err
	}
	return s.node(tree.Node)
}

func (s scope) node(n ast.Node) (quantity, error) {
	switch n := n.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return constant(n.Value), nil
	case *ast.IdentifierNode:
		return s.name(n.Value)
	case *ast.UnaryNode:
		return s.binary(n.Operator, &ast.IntegerNode{}, n.Node)
	case *ast.BinaryNode:
		return s.binary(n.Operator, n.Left, n.Right)
	case *ast.BuiltinNode:
		return s.call(n.Name, n.Arguments)
	case *ast.CallNode:
		return s.call(n.Callee.String(), n.Arguments)
	}
	return quantity{}, fmt.Errorf("%v is not a number", n)
}

func (s scope) binary(operator string, left, right ast.Node) (quantity, error) {
	apply, known := operators[operator]
	if !known {
		return quantity{}, fmt.Errorf("%s is not arithmetic", operator)
	}
	a, err := s.node(left)
	if err != nil {
		return a, err
	}
	b, err := s.node(right)
	return apply(a, b), err
}

func (s scope) summary() (*Data, error) {
	data, known := s.data[s.at[experimentKey]]
	if !known {
		return nil, fmt.Errorf("the sheet does not list %q under uses", s.at[experimentKey])
	}
	return data, nil
}

func (s scope) name(name string) (quantity, error) {
	if text, defined := s.define[name]; defined {
		return s.evaluate(text)
	}
	data, err := s.summary()
	if err != nil {
		return quantity{}, err
	}
	if name == "value" {
		return data.value(s.at)
	}
	numbers, err := data.numbers(name, s.at)
	if err != nil {
		return quantity{}, err
	}
	if len(numbers) != 1 {
		return quantity{}, unavailable(fmt.Sprintf("%s has %d values at %v", name, len(numbers), s.at))
	}
	return constant(numbers[0]), nil
}

func (s scope) call(name string, arguments []ast.Node) (quantity, error) {
	if function, known := functions[name]; known && len(arguments) == 1 {
		x, err := s.node(arguments[0])
		value, derivative := function(x.value)
		return derived(value, derivative, x, 0, quantity{}), err
	}
	if reduce, known := reductions[name]; known {
		c, err := s.curve(arguments)
		if err != nil {
			return quantity{}, err
		}
		return reduce(c)
	}
	more := Selectors{}
	for _, argument := range arguments {
		selector, ok := argument.(*ast.BinaryNode)
		if !ok || selector.Operator != "==" {
			return quantity{}, fmt.Errorf("%s takes selectors, and %v is none", name, argument)
		}
		if text, isText := selector.Right.(*ast.StringNode); isText {
			more[selector.Left.String()] = text.Value
			continue
		}
		number, err := s.node(selector.Right)
		if err != nil {
			return number, err
		}
		more[selector.Left.String()] = spell(number.value)
	}
	return s.with(more).name(name)
}

func spell(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// curve evaluates a reduction's arguments: a list, or a range and an expression.
func (s scope) curve(arguments []ast.Node) (c curve, _ error) {
	add := func(x float64, s scope, n ast.Node) error {
		y, err := s.node(n)
		c = append(c, sample{x, y})
		return err
	}
	switch len(arguments) {
	case 1:
		list, _ := arguments[0].(*ast.ArrayNode)
		if list == nil || len(list.Nodes) == 0 {
			return nil, fmt.Errorf("%v is not a list", arguments[0])
		}
		for i, n := range list.Nodes {
			if err := add(float64(i+1), s, n); err != nil {
				return nil, err
			}
		}
	case 2:
		name, xs, err := s.span(arguments[0])
		if err != nil {
			return nil, err
		}
		for _, x := range xs {
			if err := add(x, s.with(Selectors{name: spell(x)}), arguments[1]); err != nil {
				return nil, err
			}
		}
	default:
		return nil, fmt.Errorf("expected a list, or a range and an expression, in place of %v", arguments)
	}
	return c, nil
}

// span lists the values of a range.
func (s scope) span(n ast.Node) (name string, xs []float64, _ error) {
	name, low, high := n.String(), math.Inf(-1), math.Inf(1)
	if limited, ok := n.(*ast.BinaryNode); ok {
		limit, err := s.node(limited.Right)
		if err != nil {
			return "", nil, err
		}
		switch name = limited.Left.String(); limited.Operator {
		case "<=":
			high = limit.value
		case ">=":
			low = limit.value
		default:
			return "", nil, fmt.Errorf("the range %v must use <= or >=", n)
		}
	}
	data, err := s.summary()
	if err != nil {
		return "", nil, err
	}
	all, err := data.numbers(name, s.at, name)
	for _, x := range all {
		if low <= x && x <= high {
			xs = append(xs, x)
		}
	}
	if err == nil && xs == nil {
		err = unavailable(fmt.Sprintf("no point has %v", n))
	}
	return name, xs, err
}
