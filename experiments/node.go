package experiments

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// A node is a value as it was typed, in a file, an override or a table's cell.
type node struct {
	at   place
	kind kind
	// beforeDigits marks the 0 of "0,5" in a list, which may have been meant as a decimal.
	beforeDigits bool
	text         string
	items        []*node
	fields       fields
}

type kind uint8

const (
	emptyNode kind = iota
	textNode
	listNode
	mapNode
)

func newText(at place, text string) *node {
	if text = strings.TrimSpace(usertext.Unquote(strings.TrimSpace(text))); text == "" {
		return &node{at: at}
	}
	return &node{at: at, kind: textNode, text: text}
}

// scalar is the text of a node that must be a single value.
func (n *node) scalar(subject string) (string, error) {
	switch n.kind {
	case textNode:
		return n.text, nil
	case emptyNode:
		return "", n.at.errorf("%s has no value", subject)
	case listNode:
		return "", n.at.errorf("%s takes one value, not a list", subject)
	}
	return "", n.at.errorf("%s takes one value, not a map", subject)
}

// mapping is the fields of a node that must be a map, or empty.
func (n *node) mapping(subject string) (fields, error) {
	switch {
	case n.kind == textNode && strings.ContainsAny(n.text, ":="):
		return nil, n.at.errorf(`%s must hold lines such as "key: value", with a colon and a space after it, not %s`, subject, usertext.Quote(n.text))
	case n.kind == textNode:
		return nil, n.at.errorf(`%s must hold lines such as "key: value", not %s`, subject, usertext.Quote(n.text))
	case n.kind == listNode:
		return nil, n.at.errorf(`%s must hold lines such as "key: value", not a list: leave out the dashes or brackets`, subject)
	}
	return n.fields, nil
}

// A field is an entry of a map.
type field struct {
	// key is folded.
	key   string
	at    place
	value *node
}

type fields []field

func (fs fields) find(key string) int {
	return slices.IndexFunc(fs, func(f field) bool { return f.key == key })
}

// get returns nil if there is no such key.
func (fs fields) get(key string) *node {
	if i := fs.find(key); i >= 0 {
		return fs[i].value
	}
	return nil
}

// take removes a key and returns its value, or nil.
func (fs *fields) take(key string) *node {
	value := fs.get(key)
	*fs = slices.DeleteFunc(*fs, func(f field) bool { return f.key == key })
	return value
}

func (fs fields) allowOnly(subject string, keys []string) error {
	for _, f := range fs {
		if !slices.Contains(keys, f.key) {
			mend, _ := suggest(f.key, keys)
			return f.at.errorf("%s has no key %s; %s", subject, usertext.Quote(f.key), mend)
		}
	}
	return nil
}

// words is a set of folded words.
type words map[string]bool

// A word before "(" names a function or a law, and one before a single "=" an argument.
var wordPattern = regexp.MustCompile(`([\pL_][\pL\pN_]*)\s*(==|[=(]|)|[0-9][\pL\pN_.]*`)

// collect adds the words that could be names in a node's expressions.
func (w words) collect(n *node) {
	if n == nil {
		return
	}
	if strings.Trim(n.text, "0123456789.") != "" {
		for _, match := range wordPattern.FindAllStringSubmatch(usertext.Plain(n.text), -1) {
			if match[1] != "" && match[2] != "=" && match[2] != "(" {
				w[strings.ToLower(match[1])] = true
			}
		}
	}
	for _, item := range n.items {
		w.collect(item)
	}
	for _, f := range n.fields {
		w.collect(f.value)
	}
}
