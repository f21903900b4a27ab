package syntax

import (
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// gapBetween tells how two scalars of a flow collection are separated.
func gapBetween(left, right *yaml.Node) gap {
	switch {
	case !isPlain(left) || !isPlain(right) || left.Line != right.Line:
		return otherGap
	case right.Column == left.Column+utf8.RuneCountInString(left.Value)+1:
		return tightGap
	}
	return spacedGap
}

func openParentheses(y *yaml.Node) int {
	if !isPlain(y) {
		return 0
	}
	return strings.Count(y.Value, "(") - strings.Count(y.Value, ")")
}

// rejoin puts back together a scalar that YAML cut at commas.
func rejoin(pieces []*yaml.Node) *yaml.Node {
	if len(pieces) == 1 {
		return pieces[0]
	}
	var text strings.Builder
	text.WriteString(pieces[0].Value)
	for i, piece := range pieces[1:] {
		if text.WriteByte(','); gapBetween(pieces[i], piece) != tightGap {
			text.WriteByte(' ')
		}
		text.WriteString(piece.Value)
	}
	whole := *pieces[0]
	whole.Value = text.String()
	return &whole
}

// nextEntry takes the first key and value off a map's content. In a flow map, YAML reads the rest of
// {service: erlang(k=2, mean=1)} or {from: 0,5} as keys with no value, and {from:1} as one such key.
func nextEntry(content []*yaml.Node, flow bool) (key, value *yaml.Node, rest []*yaml.Node) {
	key, value, rest = content[0], content[1], content[2:]
	if !flow {
		return key, value, rest
	}
	loneKey := func(entry []*yaml.Node) bool { return isPlain(entry[0]) && isPlain(entry[1]) && entry[1].Value == "" }
	if name, text, found := strings.Cut(key.Value, ":"); found && loneKey(content) {
		value = &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: key.Line, Column: key.Column + utf8.RuneCountInString(name) + 1}
		key = &yaml.Node{Kind: yaml.ScalarNode, Value: name, Line: key.Line, Column: key.Column}
	}
	pieces := []*yaml.Node{value}
	for open := openParentheses(value); len(rest) > 0 && loneKey(rest); rest = rest[2:] {
		if open <= 0 && (gapBetween(pieces[len(pieces)-1], rest[0]) != tightGap || !afterComma.MatchString(rest[0].Value)) {
			break
		}
		pieces, open = append(pieces, rest[0]), open+openParentheses(rest[0])
	}
	return key, rejoin(pieces), rest
}
