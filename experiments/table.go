package experiments

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// A table holds the listed points.
type table struct {
	// A column's value is a list with an item for each row, which is empty where the row gives none.
	columns fields
	rows    []place
	// file is the name of the points file, if there is one, and copy that of its copy.
	file, copy string
}

func readTable(n *node, known func(name string) bool, notes *warnings) (table, error) {
	switch n.kind {
	case emptyNode:
		return table{}, nil
	case textNode:
		return readPointsFile(n, known, notes)
	case mapNode:
		return table{}, n.at.errorf(`points is a list of maps, each on a line such as "- {servers: 2, load: 0.5}", or the name of a CSV file`)
	}
	if len(n.items) == 0 {
		return table{}, n.at.errorf("points is an empty list: add a point, or delete the key")
	}
	var t table
	for _, item := range n.items {
		given, err := item.mapping("a point")
		if err != nil {
			return t, err
		}
		if item.kind == emptyNode {
			return t, item.at.errorf("the point is empty")
		}
		t.rows = append(t.rows, item.at)
		for _, f := range given {
			if f.value.kind == emptyNode {
				return t, f.at.errorf("%s has no value", usertext.Quote(f.key))
			}
			if t.columns.find(f.key) < 0 {
				t.columns = append(t.columns, field{key: f.key, at: f.at, value: &node{at: f.at, kind: listNode}})
			}
		}
		if len(t.columns) > maxNames || len(t.columns)*len(t.rows) > maxTableCells {
			return t, item.at.errorf("the points are past the limit of %d names or %d cells", maxNames, maxTableCells)
		}
	}
	for _, item := range n.items {
		none := &node{at: item.at}
		for _, column := range t.columns {
			cell := item.fields.get(column.key)
			if cell == nil {
				cell = none
			}
			column.value.items = append(column.value.items, cell)
		}
	}
	return t, nil
}

func readPointsFile(n *node, known func(name string) bool, notes *warnings) (table, error) {
	path := resolvePath(n.at, n.text)
	content, err := readFile(path, maxTableBytes)
	if err != nil {
		return table{}, n.at.errorf("points: %s: %v", usertext.Quote(path), err)
	}
	src := &source{name: path, dir: filepath.Dir(path)}
	text, err := decode(src, content, notes)
	if err != nil {
		return table{}, err
	}
	s, err := sheet.Open(text, func(cell string) bool { return known(usertext.Fold(cell)) })
	if err != nil {
		return table{}, sheetError(src, err)
	}
	t := table{file: filepath.Base(path)}
	indexes, err := t.readHeader(src, s, known)
	if err != nil {
		return t, err
	}
	return t, t.readRows(src, s, indexes)
}

// readHeader makes the columns, and returns where each stands in the sheet.
func (t *table) readHeader(src *source, s *sheet.Sheet, known func(string) bool) (indexes []int, _ error) {
	if s.Header.Line == 0 {
		return nil, place{source: src}.errorf("there is no header row that names a parameter")
	}
	for i, name := range s.Header.Cells {
		f := field{key: usertext.Fold(name), at: place{src, s.Header.Line, i + 1}}
		switch {
		case f.key == "" && len(t.columns) == 0: // a margin, or the index of a data frame
		case sheet.IsRemark(name) && !known(f.key):
		case t.columns.find(f.key) >= 0 && f.key != "":
			return nil, f.at.errorf("two columns are named %s", usertext.Quote(f.key))
		case len(t.columns) == maxNames:
			return nil, f.at.errorf("there are more columns than the limit of %d", maxNames)
		default:
			f.value = &node{at: f.at, kind: listNode}
			t.columns, indexes = append(t.columns, f), append(indexes, i)
		}
	}
	if len(t.columns) == 0 {
		return nil, place{source: src, line: s.Header.Line}.errorf("the header names no parameter")
	}
	return indexes, nil
}

func (t *table) readRows(src *source, s *sheet.Sheet, indexes []int) error {
	// Counting first refuses a huge table before its cells fill the memory.
	count := 0
	for row, err := range s.Rows() {
		if err != nil {
			return sheetError(src, err)
		}
		if count += len(indexes); count > maxTableCells {
			return place{source: src, line: row.Line}.errorf("the table has more cells than the limit of %d", maxTableCells)
		}
	}
	for row := range s.Rows() {
		if !slices.ContainsFunc(indexes, func(i int) bool { return row.Cells[i] != "" }) {
			continue // only a remark
		}
		t.rows = append(t.rows, place{source: src, line: row.Line})
		for c, i := range indexes {
			cell, column := newText(place{src, row.Line, i + 1}, row.Cells[i]), t.columns[c]
			if column.key == "" && cell.kind != emptyNode {
				return cell.at.errorf("%s stands in a column with no name", usertext.Quote(cell.text))
			}
			if strings.ContainsAny(cell.text, ".,") {
				if number, err := s.Number(i, cell.text); number.TwoWays && err != nil {
					return cell.at.blame(column.key, err)
				} else if number.TwoWays {
					cell.text = param.FormatNumber(number.Value)
				}
			}
			column.value.items = append(column.value.items, cell)
		}
	}
	if t.columns.take(""); len(t.rows) == 0 {
		return place{source: src, line: s.Header.Line}.errorf("there are no points below the header")
	}
	return nil
}

func sheetError(src *source, err error) error {
	if e, ok := errors.AsType[*sheet.Error](err); ok {
		return place{source: src, line: e.Line}.errorf("%s", e.Cause)
	}
	return place{source: src}.errorf("%v", err)
}
