package datafile

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"maps"
	"strings"
	"unicode"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/syntax"
)

// Copies returns the copies by their path in the run directory. The contents must not be changed.
func (f *Files) Copies() map[string][]byte { return maps.Clone(f.copies) }

// keep stores a copy under its hash, so that a rerun with changed data overwrites nothing.
func (f *Files) keep(name string, content []byte) (path string) {
	sum := sha256.Sum256(content)
	path = fmt.Sprintf("%s%x/%s", dataFolder, sum[:6], portableName(name))
	f.copies[path] = content
	return path
}

// portableName replaces the characters of a file name that are unsafe in a file system or in a law's
// text.
func portableName(name string) string {
	runes := []rune(usertext.Verbatim(name))
	for i, r := range runes {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-", r) {
			runes[i] = '_'
		}
	}
	if name = strings.Trim(string(runes[max(0, len(runes)-60):]), "."); name == "" {
		return "data"
	}
	return name
}

// PointAtCopy records that a law of this name is to be saved with copyPath as its file.
func (f *Files) PointAtCopy(law *syntax.Node, name, copyPath string, arguments []literal.Argument) {
	parts := make([]string, len(arguments))
	for i, a := range arguments {
		if a.Name == "file" {
			a.Text = copyPath
		}
		parts[i] = a.Name + "=" + a.Text
	}
	f.SaveAs(law, name+"("+strings.Join(parts, ", ")+")")
}

// SaveAs records the text with which a law is to be saved.
func (f *Files) SaveAs(law *syntax.Node, text string) { f.rewritten[law.Spelling()] = text }

// SavedText is a node's text as it is saved: the same, unless PointAtCopy or SaveAs was called for it.
func (f *Files) SavedText(n *syntax.Node) string {
	return cmp.Or(f.rewritten[n.Spelling()], n.Text)
}

// Node is the value of the points key.
func (t *Table) Node() *syntax.Node {
	switch {
	case len(t.Columns) == 0:
		return &syntax.Node{}
	case t.copyPath != "":
		return &syntax.Node{Kind: syntax.Text, Text: t.copyPath}
	}
	list := &syntax.Node{Kind: syntax.List}
	for i := range t.Rows {
		point := &syntax.Node{Kind: syntax.Map}
		for _, column := range t.Columns {
			if cell := column.Value.Items[i]; cell.Kind != syntax.Empty {
				point.Fields = append(point.Fields, syntax.Field{Key: column.Key, Value: cell})
			}
		}
		list.Items = append(list.Items, point)
	}
	return list
}

// SaveTable keeps a clean copy of a points file: without the columns that overrides replaced, and
// with its laws pointing at the copies of their data.
func (f *Files) SaveTable(t *Table) {
	if t.File == "" || len(t.Columns) == 0 {
		return
	}
	// Rows are numbered, so that a row with only defaults is not skipped as empty.
	records := [][]string{{"#"}}
	for _, column := range t.Columns {
		records[0] = append(records[0], column.Key)
	}
	for i := range t.Rows {
		record := []string{fmt.Sprint(i + 1)}
		for _, column := range t.Columns {
			record = append(record, strings.ReplaceAll(f.SavedText(column.Value.Items[i]), "file="+dataFolder, "file=../"))
		}
		records = append(records, record)
	}
	var content bytes.Buffer
	_ = csv.NewWriter(&content).WriteAll(records) // a buffer cannot fail
	t.copyPath = f.keep(t.File, content.Bytes())
}
