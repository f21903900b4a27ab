package experiments

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// YAML returns the experiment as it is run, with the overrides applied. Saved beside Files,
// it loads to the same settings and points.
func (e *Experiment) YAML() []byte {
	d := e.document
	top := slices.Clone(d.settings)
	set := func(key string, value *node) {
		top.take(key)
		top = append(top, field{key: key, value: value})
	}
	set("name", &node{kind: textNode, text: e.Name})
	set("model", &node{kind: textNode, text: d.schema.Name})
	set("params", &node{kind: mapNode, fields: d.params})
	set("points", d.table.node())
	set("grid", &node{kind: mapNode, fields: d.grid})
	// An override's commas make a list where the same text in a file might not.
	for _, key := range []string{"compute", "quantiles"} {
		if n := top.get(key); n != nil {
			items, _ := n.asList(key, false) // it was read before
			set(key, &node{kind: listNode, items: items})
		}
	}
	top = slices.DeleteFunc(top, func(f field) bool { return f.value.text == "" && len(f.value.items)+len(f.value.fields) == 0 })
	slices.SortFunc(top, func(a, b field) int { return cmp.Compare(slices.Index(fileKeys, a.key), slices.Index(fileKeys, b.key)) })
	root := e.toYAML(&node{kind: mapNode, fields: top})
	root.Style = 0
	for i, f := range top {
		if f.key != "compute" && f.key != "quantiles" && f.value.kind != textNode {
			root.Content[2*i+1].Style = 0
		}
	}
	text, err := yaml.Dump(root, yaml.WithIndent(2), yaml.WithLineWidth(-1))
	if err != nil {
		panic(fmt.Sprintf("experiments: a tree of valid text is not YAML: %v", err))
	}
	return text
}

func (e *Experiment) toYAML(n *node) *yaml.Node {
	y := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	switch n.kind {
	case listNode:
		for _, item := range n.items {
			y.Content = append(y.Content, e.toYAML(item))
		}
	case mapNode:
		y.Kind = yaml.MappingNode
		for _, f := range n.fields {
			y.Content = append(y.Content, scalarYAML(f.key), e.toYAML(f.value))
		}
	default:
		return scalarYAML(e.savedText(n))
	}
	return y
}

func scalarYAML(text string) *yaml.Node {
	y := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if isNullText(text) || openParentheses(y) != 0 {
		y.Style = yaml.DoubleQuotedStyle
	}
	return y
}

func (e *Experiment) savedText(n *node) string {
	return cmp.Or(e.files.respelled[n.spelling()], n.text)
}

// node is the value of the points key.
func (t *table) node() *node {
	switch {
	case len(t.columns) == 0:
		return &node{}
	case t.copy != "":
		return &node{kind: textNode, text: t.copy}
	}
	list := &node{kind: listNode}
	for i := range t.rows {
		point := &node{kind: mapNode}
		for _, column := range t.columns {
			if cell := column.value.items[i]; cell.kind != emptyNode {
				point.fields = append(point.fields, field{key: column.key, value: cell})
			}
		}
		list.items = append(list.items, point)
	}
	return list
}

// saveTable keeps a clean copy of a points file: without the columns that overrides replaced, and
// with its laws pointing at the copies of their data.
func (e *Experiment) saveTable() {
	t := &e.document.table
	if t.file == "" || len(t.columns) == 0 {
		return
	}
	// The row's number keeps a row of defaults from being an empty one.
	records := [][]string{{"#"}}
	for _, column := range t.columns {
		records[0] = append(records[0], column.key)
	}
	for i := range t.rows {
		record := []string{fmt.Sprint(i + 1)}
		for _, column := range t.columns {
			record = append(record, strings.Replace(e.savedText(column.value.items[i]), "file="+dataFolder, "file=../", 1))
		}
		records = append(records, record)
	}
	var content bytes.Buffer
	_ = csv.NewWriter(&content).WriteAll(records) // a buffer cannot fail
	t.copy = e.files.keep(t.file, content.Bytes())
}
