package formula

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/forksweep/forksweep/model"
)

var orderings = map[string]func(a, b float64) bool{
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

func (c *compiler) unary(n *ast.UnaryNode) (term, error) {
	if n.Operator == "+" || n.Operator == "-" {
		return c.apply(n.Operator, operators[n.Operator], []ast.Node{&ast.IntegerNode{}, n.Node})
	}
	terms, err := c.compileAs(model.Bool, n.Node)
	if err != nil {
		return term{}, err
	}
	return not(terms[0]), nil
}

func (c *compiler) binary(n *ast.BinaryNode) (term, error) {
	if t, isRate, err := c.divideByUnit(n); isRate {
		return t, err
	}
	if f, ok := operators[n.Operator]; ok {
		return c.apply(n.Operator, f, []ast.Node{n.Left, n.Right})
	}
	if holds, ok := orderings[n.Operator]; ok {
		terms, err := c.compileAs(model.Float, n.Left, n.Right)
		if err == nil {
			_, err = commonMeasure(terms...)
		}
		if err != nil {
			return term{}, err
		}
		return compare(terms[0], terms[1], func(a, b Value) bool { return holds(a.Number, b.Number) }), nil
	}
	switch n.Operator {
	case "and", "&&", "or", "||":
		terms, err := c.compileAs(model.Bool, n.Left, n.Right)
		return logical(n.Operator == "or" || n.Operator == "||", terms), err
	case "==":
		return c.oneOf(n.Left, n.Right)
	case "!=":
		t, err := c.oneOf(n.Left, n.Right)
		return not(t), err
	case "in":
		if list, ok := n.Right.(*ast.ArrayNode); ok && len(list.Nodes) > 0 {
			return c.oneOf(n.Left, list.Nodes...)
		}
		return term{}, errors.New(`a list must follow "in", as in: servers in [2, 4]`)
	}
	return term{}, fmt.Errorf("there is no operator %q", n.Operator)
}

// oneOf is true where a node equals one of the choices.
func (c *compiler) oneOf(node ast.Node, choices ...ast.Node) (term, error) {
	tests := make([]term, len(choices))
	for i, choice := range choices {
		// The node is compiled as often as it is evaluated, so that the budget counts its true cost.
		left, err := c.compile(node)
		if err != nil {
			return term{}, err
		}
		right, err := c.compile(choice)
		if err != nil {
			return term{}, err
		}
		if tests[i], err = equal(left, right); err != nil {
			return term{}, err
		}
	}
	return logical(true, tests), nil
}

func equal(a, b term) (term, error) {
	if a.canonical == nil {
		a, b = b, a
	}
	sameText := func(a, b Value) bool { return strings.EqualFold(a.Text, b.Text) }
	// A misspelt literal would be unequal at every point, and silently filter out all or none.
	if literal, ok := b.source.(*ast.StringNode); ok && a.canonical != nil {
		text, err := a.canonical(literal.Value)
		return compare(a, constant(model.Text, Value{Text: text}), sameText), err
	}
	switch {
	case typeName(a.typ) != typeName(b.typ):
		return term{}, fmt.Errorf("%s is compared with %s", a.describe(), b.describe())
	case a.typ == model.Text || b.canonical != nil:
		return compare(a, b, sameText), nil
	}
	_, err := commonMeasure(a, b)
	return compare(a, b, func(a, b Value) bool { return a.Number == b.Number }), err
}

func compare(a, b term, holds func(a, b Value) bool) term {
	return term{typ: model.Bool, eval: func(env Env) (Value, error) {
		x, err := a.eval(env)
		if err != nil {
			return Value{}, err
		}
		y, err := b.eval(env)
		return truth(holds(x, y)), err
	}}
}

func not(t term) term {
	return term{typ: model.Bool, eval: func(env Env) (Value, error) {
		v, err := t.eval(env)
		return truth(v.Number == 0), err
	}}
}

// logical is "or" if decides is true, and otherwise "and". If one term decides the result, errors of the
// others are ignored, so a guard such as "n > 0" works on either side.
func logical(decides bool, terms []term) term {
	return term{typ: model.Bool, eval: func(env Env) (Value, error) {
		var failure error
		for _, t := range terms {
			v, err := t.eval(env)
			if err == nil && (v.Number != 0) == decides {
				return truth(decides), nil
			}
			failure = cmp.Or(failure, err)
		}
		return truth(!decides), failure
	}}
}

func (c *compiler) conditional(n *ast.ConditionalNode) (term, error) {
	if n.Exp1 == n.Cond {
		//lint:ignore ST1005 the colon is the operator, not punctuation
		return term{}, errors.New("a value must stand between ? and :")
	}
	condition, err := c.compileAs(model.Bool, n.Cond)
	if err != nil {
		return term{}, err
	}
	yes, err := c.compile(n.Exp1)
	if err != nil {
		return term{}, err
	}
	no, err := c.compile(n.Exp2)
	if err != nil {
		return term{}, err
	}
	if typeName(yes.typ) != typeName(no.typ) {
		return term{}, fmt.Errorf("one branch is %s and the other is %s", typeName(yes.typ), typeName(no.typ))
	}
	t := term{typ: yes.typ, eval: func(env Env) (Value, error) {
		v, err := condition[0].eval(env)
		switch {
		case err != nil:
			return Value{}, err
		case v.Number != 0:
			return yes.eval(env)
		}
		return no.eval(env)
	}}
	if yes.typ != no.typ {
		t.typ = model.Float
	}
	t.Measure, err = commonMeasure(yes, no)
	return t, err
}
