// Package syntax parses YAML, JSON and comma-separated lists into a tree of text with positions, and
// writes such a tree back. It does not interpret values. Of internal/input it may import only source.
package syntax

import (
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/source"
)

// A Node is a value as it was typed, in a file, an override or a table's cell.
type Node struct {
	Pos  source.Position
	Kind Kind
	// mayBeDecimal marks the 0 of "0,5" in a list, which may have been meant as a decimal.
	mayBeDecimal bool
	Text         string
	Items        []*Node
	Fields       Fields
}

// A Kind is the shape of a Node.
type Kind uint8

const (
	Empty Kind = iota
	Text
	List
	Map
)

// NewText returns a Text node without surrounding spaces and quotes, or an Empty one.
func NewText(at source.Position, text string) *Node {
	if text = strings.TrimSpace(usertext.Unquote(strings.TrimSpace(text))); text == "" {
		return &Node{Pos: at}
	}
	return &Node{Pos: at, Kind: Text, Text: text}
}

// Scalar is the text of a node that must be a single value.
func (n *Node) Scalar(subject string) (string, error) {
	switch n.Kind {
	case Text:
		return n.Text, nil
	case Empty:
		return "", n.Pos.Errorf("%s has no value", subject)
	case List:
		return "", n.Pos.Errorf("%s takes one value, not a list", subject)
	}
	return "", n.Pos.Errorf("%s takes one value, not a map", subject)
}

// Mapping is the fields of a node that must be a map, or empty.
func (n *Node) Mapping(subject string) (Fields, error) {
	switch {
	case n.Kind == Text && strings.ContainsAny(n.Text, ":="):
		return nil, n.Pos.Errorf(`%s must hold lines such as "key: value", with a colon and a space after it, not %s`, subject, usertext.Quote(n.Text))
	case n.Kind == Text:
		return nil, n.Pos.Errorf(`%s must hold lines such as "key: value", not %s`, subject, usertext.Quote(n.Text))
	case n.Kind == List:
		return nil, n.Pos.Errorf(`%s must hold lines such as "key: value", not a list: leave out the dashes or brackets`, subject)
	}
	return n.Fields, nil
}

// A Field is an entry of a map.
type Field struct {
	// Key is normalized by usertext.Fold.
	Key   string
	Pos   source.Position
	Value *Node
}

// Fields are the entries of a map, in the order in which they were typed.
type Fields []Field

// Find returns the index of a key, or −1.
func (fs Fields) Find(key string) int {
	return slices.IndexFunc(fs, func(f Field) bool { return f.Key == key })
}

// Get returns nil if there is no such key.
func (fs Fields) Get(key string) *Node {
	if i := fs.Find(key); i >= 0 {
		return fs[i].Value
	}
	return nil
}

// Take removes a key and returns its value, or nil.
func (fs *Fields) Take(key string) *Node {
	value := fs.Get(key)
	*fs = slices.DeleteFunc(*fs, func(f Field) bool { return f.Key == key })
	return value
}

// AllowOnly returns an error, with a suggestion, for the first field that has none of the keys.
func (fs Fields) AllowOnly(subject string, keys []string) error {
	for _, f := range fs {
		if !slices.Contains(keys, f.Key) {
			hint, _ := Suggest(f.Key, keys)
			return f.Pos.Errorf("%s has no key %s; %s", subject, usertext.Quote(f.Key), hint)
		}
	}
	return nil
}

// A Spelling is a value's text and its source, which together decide its meaning.
type Spelling struct {
	text string
	from *source.Input
}

// Spelling is equal for two Text nodes that are sure to mean the same.
func (n *Node) Spelling() Spelling { return Spelling{n.Text, n.Pos.Input} }
