package datafile

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/sheet"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
)

const (
	maxTableBytes = 16 << 20
	maxTableCells = 1_000_000
)

// A Table holds the listed points.
type Table struct {
	// A column's value is a list with an item for each row, which is empty where the row gives none.
	Columns syntax.Fields
	Rows    []source.Position
	// File is the name of the points file, if there is one. SaveTable sets copyPath.
	File, copyPath string
}

// ReadTable reads the value of the points key: a list of maps, or the name of a CSV file. known tells
// the names that the experiment uses, by which a file's header row is found.
func ReadTable(n *syntax.Node, known func(name string) bool, warnings *source.Warnings) (Table, error) {
	switch n.Kind {
	case syntax.Empty:
		return Table{}, nil
	case syntax.Text:
		return readPointsFile(n, known, warnings)
	case syntax.Map:
		return Table{}, n.Pos.Errorf(`points is a list of maps, each on a line such as "- {servers: 2, load: 0.5}", or the name of a CSV file`)
	}
	if len(n.Items) == 0 {
		return Table{}, n.Pos.Errorf("points is an empty list: add a point, or delete the key")
	}
	var t Table
	for _, item := range n.Items {
		given, err := item.Mapping("a point")
		if err != nil {
			return t, err
		}
		if item.Kind == syntax.Empty {
			return t, item.Pos.Errorf("the point is empty")
		}
		t.Rows = append(t.Rows, item.Pos)
		for _, f := range given {
			if f.Value.Kind == syntax.Empty {
				return t, f.Pos.Errorf("%s has no value", usertext.Quote(f.Key))
			}
			if t.Columns.Find(f.Key) < 0 {
				t.Columns = append(t.Columns, syntax.Field{Key: f.Key, Pos: f.Pos, Value: &syntax.Node{Pos: f.Pos, Kind: syntax.List}})
			}
		}
		if len(t.Columns) > syntax.MaxNames || len(t.Columns)*len(t.Rows) > maxTableCells {
			return t, item.Pos.Errorf("the points are past the limit of %d names or %d cells", syntax.MaxNames, maxTableCells)
		}
	}
	for _, item := range n.Items {
		none := &syntax.Node{Pos: item.Pos}
		for _, column := range t.Columns {
			cell := item.Fields.Get(column.Key)
			if cell == nil {
				cell = none
			}
			column.Value.Items = append(column.Value.Items, cell)
		}
	}
	return t, nil
}

func readPointsFile(n *syntax.Node, known func(name string) bool, warnings *source.Warnings) (Table, error) {
	path := source.ResolvePath(n.Pos, n.Text)
	content, err := source.ReadFile(path, maxTableBytes)
	if err != nil {
		return Table{}, n.Pos.Errorf("points: %s: %v", usertext.Quote(path), err)
	}
	src := &source.Input{Name: path, Dir: filepath.Dir(path)}
	text, err := source.Decode(src, content, warnings)
	if err != nil {
		return Table{}, err
	}
	s, err := sheet.Open(text, func(cell string) bool { return known(usertext.Fold(cell)) })
	if err != nil {
		return Table{}, sheetError(src, err)
	}
	t := Table{File: filepath.Base(path)}
	indexes, err := t.readHeader(src, s, known)
	if err != nil {
		return t, err
	}
	return t, t.readRows(src, s, indexes, known)
}

// readHeader makes the columns, and returns where each stands in the sheet.
func (t *Table) readHeader(src *source.Input, s *sheet.Sheet, known func(string) bool) (indexes []int, _ error) {
	if s.Header.Line == 0 {
		return nil, src.Whole().Errorf("there is no header row that names a parameter")
	}
	for i, name := range s.Header.Cells {
		f := syntax.Field{Key: usertext.Fold(name), Pos: src.At(s.Header.Line, i+1)}
		switch {
		case f.Key == "" && len(t.Columns) == 0: // a margin, or the index of a data frame
		case sheet.IsRemark(name) && !known(f.Key):
		case t.Columns.Find(f.Key) >= 0 && f.Key != "":
			return nil, f.Pos.Errorf("two columns are named %s", usertext.Quote(f.Key))
		case len(t.Columns) == syntax.MaxNames:
			return nil, f.Pos.Errorf("there are more columns than the limit of %d", syntax.MaxNames)
		default:
			f.Value = &syntax.Node{Pos: f.Pos, Kind: syntax.List}
			t.Columns, indexes = append(t.Columns, f), append(indexes, i)
		}
	}
	if len(t.Columns) == 0 {
		return nil, src.At(s.Header.Line, 0).Errorf("the header names no parameter")
	}
	return indexes, nil
}

func (t *Table) readRows(src *source.Input, s *sheet.Sheet, indexes []int, known func(string) bool) error {
	// Counting first refuses a huge table before its cells fill the memory.
	count := 0
	for row, err := range s.Rows() {
		if err != nil {
			return sheetError(src, err)
		}
		if count += len(indexes); count > maxTableCells {
			return src.At(row.Line, 0).Errorf("the table has more cells than the limit of %d", maxTableCells)
		}
	}
	for row := range s.Rows() {
		if !slices.ContainsFunc(indexes, func(i int) bool { return row.Cells[i] != "" }) {
			continue // only a remark
		}
		t.Rows = append(t.Rows, src.At(row.Line, 0))
		for c, i := range indexes {
			cell, column := syntax.NewText(src.At(row.Line, i+1), row.Cells[i]), t.Columns[c]
			if column.Key == "" && cell.Kind != syntax.Empty {
				return cell.Pos.Errorf("%s stands in a column with no name", usertext.Quote(cell.Text))
			}
			if strings.ContainsAny(cell.Text, ".,") {
				if number, err := s.Number(i, cell.Text); number.Ambiguous && err != nil {
					return cell.Pos.Wrap(column.Key, err)
				} else if number.Ambiguous {
					cell.Text = param.FormatNumber(number.Value)
				}
			}
			column.Value.Items = append(column.Value.Items, cell)
		}
	}
	for c, column := range t.Columns {
		if !known(column.Key) {
			continue // a label stays as it is
		}
		if err := settleDecimalMarks(column, s, indexes[c]); err != nil {
			return err
		}
	}
	if t.Columns.Take(""); len(t.Rows) == 0 {
		return src.At(s.Header.Line, 0).Errorf("there are no points below the header")
	}
	return nil
}

func sheetError(src *source.Input, err error) error {
	if e, ok := errors.AsType[*sheet.Error](err); ok {
		return src.At(e.Line, 0).Errorf("%s", e.Cause)
	}
	return src.Whole().Errorf("%v", err)
}
