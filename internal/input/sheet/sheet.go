// Package sheet reads tables as spreadsheets and people save them: with any usual separator, titles
// above the header, empty rows, comments and decimal commas. It may import only internal/base.
package sheet

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// A Sheet is a table whose layout is known.
type Sheet struct {
	// Header holds the names of the columns. With no header it is one empty name, at line 0.
	Header Row
	// Above counts the rows skipped above the header.
	Above int

	// SideNotes lets a row have cells to the right of the table, past an empty column.
	SideNotes bool

	*Text
	separator rune
	marks     map[int]usertext.Mark // by column, found when a number needs it
}

// A Row is one record. Its cells are trimmed.
type Row struct {
	Line  int
	Cells []string
}

// An Error is a fault at a line, or in the whole table if Line is 0.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

func errorAt(line int, format string, args ...any) error {
	return &Error{Line: line, Cause: fmt.Sprintf(format, args...)}
}

// Rows yields the rows below the header that are not empty, each as wide as the header.
// A row's cells are valid until the next.
func (s *Sheet) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for row, err := range Records(s.Reader(), s.separator) {
			if err == nil && row.Line <= s.Header.Line {
				continue
			}
			if err == nil {
				err = s.checkWidth(row)
			}
			if err != nil {
				yield(Row{}, err)
				return
			}
			if row.Cells = row.Cells[:len(s.Header.Cells)]; !yield(row, nil) {
				return
			}
		}
	}
}

func (s *Sheet) checkWidth(row Row) error {
	width := len(s.Header.Cells)
	switch filled := len(trimEmpty(row.Cells)); {
	case len(row.Cells) < width:
		return errorAt(row.Line, "the row ends after %d of the header's %d columns", len(row.Cells), width)
	case filled > width && s.SideNotes && row.Cells[width] == "":
	case filled > width && s.separator == ',':
		return errorAt(row.Line, "the row has %d cells and the header %d: put quotes around a cell that holds a comma, and write decimals with a point", filled, width)
	case filled > width:
		return errorAt(row.Line, "the row has %d cells and the header %d: give every column a name", filled, width)
	}
	return nil
}

// isComment tells "# a remark" from a spreadsheet's #N/A and from a column that is named "#".
func isComment(cells []string) bool {
	return strings.HasPrefix(cells[0], "# ") || strings.HasPrefix(cells[0], "##") || cells[0] == "#" && len(cells) == 1
}

func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Names lists the header's names that are not empty.
func (s *Sheet) Names() []string {
	return slices.DeleteFunc(slices.Clone(s.Header.Cells), func(name string) bool { return name == "" })
}

var remarkColumns = []string{"note", "notes", "remark", "remarks", "comment", "comments", "description", "#"}

// IsRemark reports whether a column's name marks it as free text, to be ignored.
func IsRemark(name string) bool { return slices.Contains(remarkColumns, usertext.Fold(name)) }
