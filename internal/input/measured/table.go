package measured

import (
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/parquetfile"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// A table is rows of text, whatever their format.
type table interface {
	// names has an entry for each column, which is empty for one with no name.
	names() []string
	// headerLine is 0 where names have no line of their own.
	headerLine() int
	// want says that a column is used. The cells of any other may be left empty.
	want(column int)
	// rows starts anew each time. Where a format has no lines, Row.Line counts records.
	rows() iter.Seq2[sheet.Row, error]
	number(column int, cell string) (usertext.Number, error)
}

// key is a column's name as a condition spells it: "status-code" and "http.url" are status_code and
// http_url.
func key(name string) string {
	separates := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(usertext.Plain(name)), separates), "_")
}

func indexOfKey(names []string, k string) int {
	return slices.IndexFunc(names, func(name string) bool { return key(name) == k })
}

// optional is the first column that has one of these keys, or −1.
func optional(t table, keys ...string) int {
	for _, k := range keys {
		if column := indexOfKey(t.names(), k); column >= 0 {
			t.want(column)
			return column
		}
	}
	return -1
}

// cellAt is empty for column −1.
func cellAt(cells []string, column int) string {
	if column < 0 {
		return ""
	}
	return cells[column]
}

func named(t table) []string {
	return slices.DeleteFunc(slices.Clone(t.names()), func(name string) bool { return name == "" })
}

// find is the column that a user gave by its name, or by its position from 1.
func find(t table, name string) (int, error) {
	column := matchName(t.names(), name)
	if position, err := strconv.Atoi(name); column < 0 && err == nil {
		if column = position - 1; column < 0 || column >= len(t.names()) {
			return 0, errorAt(t.headerLine(), "there is no column %d: the table has %s, counted from 1", position, usertext.Plural(int64(len(t.names())), "column"))
		}
		t.want(column)
		return column, nil
	}
	if j, ok := t.(*jsonTable); ok && column < 0 {
		if err := j.findNames(allRecords); err != nil {
			return 0, err
		}
		column = matchName(t.names(), name)
	}
	switch names := t.names(); {
	case len(named(t)) == 0:
		return 0, errorAt(0, "there is no header row with a column %s: give its position, as in column=2, or leave column out if the file has only the samples", usertext.Quote(name))
	case column < 0 && !hasData(t):
		return 0, notTable(t)
	case column < 0:
		return 0, errorAt(t.headerLine(), "there is no column %s; %s", usertext.Quote(name), usertext.Hint(name, named(t)))
	case slices.Contains(names[column+1:], names[column]):
		return 0, errorAt(t.headerLine(), "two columns are named %s: rename one, or give its position", usertext.Quote(names[column]))
	}
	t.want(column)
	return column, nil
}

func matchName(names []string, name string) int {
	if match, ok := usertext.Match(name, names); ok {
		return slices.Index(names, match)
	}
	if k := key(name); k != "" {
		return indexOfKey(names, k)
	}
	return -1
}

// firstRows is how many rows show what a table's columns hold.
const firstRows = 1000

// firstCells returns each wanted column's first cell that is not missing.
func firstCells(t table) []string {
	first, rows := make([]string, len(t.names())), 0
	for row, err := range t.rows() {
		if rows++; err != nil || rows > firstRows {
			break
		}
		for i, cell := range row.Cells {
			if first[i] == "" && !isMissing(cell) && parseUnitCell(cell) == 0 {
				first[i] = strings.Clone(cell)
			}
		}
	}
	return first
}

// hasData reports whether there are times below a header. Otherwise the header is likely a line of prose,
// whose parts must not be offered as names.
func hasData(t table) bool {
	if _, ok := t.(*delimited); !ok {
		return true
	}
	return slices.ContainsFunc(firstCells(t), func(cell string) bool { return isNumber(cell) || isDuration(cell) || isDate(cell) })
}

func notTable(t table) error {
	for _, err := range t.rows() {
		if err != nil && len(t.names()) > 1 {
			return err
		}
		break
	}
	return errorAt(0, "there are no samples in a layout that is known: save them as a table, with commas, semicolons or tabs between its columns")
}

// A delimited table is text with separators.
type delimited struct {
	*sheet.Sheet
	// given holds a layout's names for columns that have no header.
	given []string
}

func openDelimited(text *sheet.Text, known func(name string) bool) (table, error) {
	s, err := text.Sheet(known)
	if err != nil {
		return nil, err
	}
	return newDelimited(s), nil
}

func newDelimited(s *sheet.Sheet) *delimited {
	s.SideNotes = true
	return &delimited{Sheet: s}
}

func (d *delimited) names() []string {
	if d.given != nil {
		return d.given
	}
	return d.Header.Cells
}

func (d *delimited) headerLine() int                   { return d.Header.Line }
func (d *delimited) want(int)                          {}
func (d *delimited) rows() iter.Seq2[sheet.Row, error] { return d.Rows() }
func (d *delimited) number(column int, cell string) (usertext.Number, error) {
	return d.Number(column, cell)
}

// fields are the columns of a format that a program wrote, so its decimal mark is the point.
type fields struct {
	all    []string
	wanted []bool
}

func (f *fields) names() []string { return f.all }
func (f *fields) headerLine() int { return 0 }
func (f *fields) want(column int) { f.wanted[column] = true }
func (f *fields) number(_ int, cell string) (usertext.Number, error) {
	return usertext.ParseNumber(cell, usertext.NoMark)
}

type parquetTable struct {
	fields
	file *parquetfile.File
}

func openParquet(content *io.SectionReader) (table, error) {
	f, err := parquetfile.Open(content)
	if err != nil {
		return nil, err
	}
	return &parquetTable{fields{f.Names, make([]bool, len(f.Names))}, f}, nil
}

func (p *parquetTable) rows() iter.Seq2[sheet.Row, error] {
	return func(yield func(sheet.Row, error) bool) {
		record := 0
		if err := p.file.Scan(p.wanted, func(cells []string) bool {
			record++
			return yield(sheet.Row{Line: record, Cells: cells}, nil)
		}); err != nil {
			yield(sheet.Row{}, err)
		}
	}
}

// A memoryTable is a short table that a layout has made.
type memoryTable struct {
	fields
	content []sheet.Row
}

func newMemoryTable(names ...string) *memoryTable {
	return &memoryTable{fields: fields{names, make([]bool, len(names))}}
}

func (m *memoryTable) rows() iter.Seq2[sheet.Row, error] {
	return func(yield func(sheet.Row, error) bool) {
		for _, row := range m.content {
			if !yield(row, nil) {
				return
			}
		}
	}
}
