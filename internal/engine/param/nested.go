package param

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/modelkit/nested"
	"github.com/forksweep/forksweep/model"
)

// Shape is nil unless parameter i is nested.
func (s *Schema) Shape(i int) *nested.Shape { return s.shapes[i] }

// HasNested reports whether any parameter is nested.
func (s *Schema) HasNested() bool { return len(s.shapes) > 0 }

// Nested implements nested.Params.
func (s Set) Nested(name string) *nested.Value { return s.get(name, model.Nested).Tree() }

// Tree is nil for a value that is not nested.
func (v Value) Tree() *nested.Value {
	if v.parsed == nil {
		return nil
	}
	return v.parsed.tree
}

// A TreeBuilder makes one nested value. Its zero value is ready.
type TreeBuilder struct{ data []*Data }

// Leaf converts a value that has passed CheckLeaf.
func (b *TreeBuilder) Leaf(v Value) nested.Leaf {
	leaf := nested.Leaf{Text: v.Text, ID: v.Key(), Number: v.Number, Samples: v.Samples()}
	switch v.Type {
	case model.Float:
		leaf.IsPercentile = v.Text[0] == 'p'
	case model.Law:
		leaf.Law, b.data = v.parsed.law, append(b.data, v.Data()...)
	case model.List:
		leaf.List = v.parsed.lists[0]
	}
	return leaf
}

// Finish checks and normalizes a tree of the builder's leaves, and makes it a value.
func (b *TreeBuilder) Finish(root nested.Value) (Value, error) {
	if err := root.Normalize(); err != nil {
		return Value{}, err
	}
	text := root.Format(make([]byte, 0, 512), false)
	v := Value{Type: model.Nested, Text: string(text), parsed: &parsed{tree: &root, data: b.data}}
	if b.data != nil {
		v.parsed.key = string(root.Format(text[:0], true))
	}
	return v, nil
}

// IsInfinite reports whether the value is a word that stands for +Inf, such as never.
func (v Value) IsInfinite() bool { return math.IsInf(v.Number, 1) }

var percentileWord = regexp.MustCompile(`^p([0-9]+(?:\.[0-9]+)?)$`)

// Word reads text as one of a leaf's words, if it is one.
func Word(shape *nested.Shape, text string) (_ Value, isWord bool, _ error) {
	text = strings.ToLower(text)
	if slices.Contains(shape.Words, text) {
		return Value{Type: model.Float, Text: text, Number: math.Inf(1)}, true, nil
	}
	if !slices.Contains(shape.Words, nested.Percentile) || !percentileWord.MatchString(text) {
		return Value{}, false, nil
	}
	percent, _ := strconv.ParseFloat(text[1:], 64)
	if percent <= 0 || percent >= 100 {
		return Value{}, true, fmt.Errorf("%s is not a percentile between p0 and p100, such as p95 or p99.9", text)
	}
	return Value{Type: model.Float, Text: "p" + strconv.FormatFloat(percent, 'f', -1, 64), Number: Tidy(percent / 100)}, true, nil
}

// CheckLeaf is Check for a leaf of a nested value, other than a word.
func (s *Schema) CheckLeaf(shape *nested.Shape, v Value) (Value, error) {
	switch {
	case shape.Type == model.Law && v.Text == noTime.Text && shape.Name != Arrivals:
		return noTime, nil
	case shape.Type == model.Text && shape.Choices == nil && v.Type == model.Text:
		name := usertext.Fold(v.Text)
		return Text(name), CheckName(name)
	}
	return s.check(&shape.Param, v)
}

// validKey leaves out the length, which would take every process milliseconds to compile.
var validKey = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_]*$`)

// CheckName tests a name that the user gives to a part of a nested value, after usertext.Fold.
func CheckName(name string) error {
	if !validKey.MatchString(name) || utf8.RuneCountInString(name) > 64 || name == "null" {
		return fmt.Errorf(`%s cannot be a name: use up to 64 letters, digits, "-" and "_"`, usertext.Quote(name))
	}
	return nil
}

// maxTreeDepth is past what an experiment file can hold.
const maxTreeDepth = 24

// A treeParser reads the text that nested.Value.Format writes, with its maps in any order.
type treeParser struct {
	TreeBuilder
	schema *Schema
	fetch  Fetch
	rest   string
}

func (s *Schema) parseTree(i int, text string, fetch Fetch) (Value, error) {
	p := treeParser{schema: s, fetch: fetch, rest: text}
	root := nested.Value{Shape: s.shapes[i], Path: s.Params[i].Name}
	if err := p.parse(&root, 0); err != nil {
		return Value{}, err
	}
	if strings.TrimSpace(p.rest) != "" {
		return Value{}, fmt.Errorf("%s follows its end", usertext.Quote(p.rest))
	}
	return p.Finish(root)
}

// skip passes over a mark, and reports whether it came next.
func (p *treeParser) skip(mark string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimSpace(p.rest), mark)
	return found
}

// token reads up to the next separator that stands outside brackets.
func (p *treeParser) token() string {
	end, depth := 0, 0
	for ; end < len(p.rest) && (depth > 0 || !strings.ContainsRune(",:]}", rune(p.rest[end]))); end++ {
		switch p.rest[end] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
	}
	token := strings.TrimSpace(p.rest[:end])
	p.rest = p.rest[end:]
	return token
}

// parse fills in a value that has its Shape and Path.
func (p *treeParser) parse(v *nested.Value, depth int) error {
	if v.Shape.IsLeaf() {
		leaf, err := p.leaf(v.Shape, p.token())
		if err != nil {
			return v.Invalid("%v", err)
		}
		v.Leaf = p.Leaf(leaf)
		return nil
	}
	opening, closing := "{", "}"
	if v.Shape.Items != nil {
		opening, closing = "[", "]"
	}
	if depth > maxTreeDepth || !p.skip(opening) {
		return v.Invalid("it must start with %s, and lie at most %d levels deep", opening, maxTreeDepth)
	}
	for !p.skip(closing) {
		if len(v.Children) > 0 && !p.skip(",") {
			return v.Invalid("a comma or %s is missing", closing)
		}
		child, err := p.child(v)
		if err != nil {
			return v.Invalid("%v", err)
		}
		if err := p.parse(&child, depth+1); err != nil {
			return err
		}
		v.Children = append(v.Children, child)
	}
	return nil
}

// child begins the next item of a list, or reads the next key of a map.
func (p *treeParser) child(parent *nested.Value) (nested.Value, error) {
	if parent.Shape.Items != nil {
		return nested.Value{Shape: parent.Shape.Items, Path: fmt.Sprintf("%s[%d]", parent.Path, len(parent.Children))}, nil
	}
	name := p.token()
	child := nested.Value{Shape: parent.Shape.Named, Name: name, Path: parent.Path + "." + name}
	if child.Shape == nil {
		child.Shape = parent.Shape.Key(name)
	}
	if child.Shape == nil || parent.Has(name) || !p.skip(":") {
		return child, fmt.Errorf("the key %s is unknown, given twice, or has no value", usertext.Quote(name))
	}
	return child, CheckName(name)
}

func (p *treeParser) leaf(shape *nested.Shape, text string) (Value, error) {
	if word, isWord, err := Word(shape, text); isWord {
		return word, err
	}
	v, err := noTime, error(nil)
	if shape.Type != model.Law || text != noTime.Text {
		v, err = parse(shape.Type, text, p.fetch)
	}
	if err != nil {
		return Value{}, err
	}
	return p.schema.CheckLeaf(shape, v)
}
