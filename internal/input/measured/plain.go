package measured

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// plainLayout is any table of no known tool.
type plainLayout struct{}

func (plainLayout) matches(*file) bool { return true }

func (plainLayout) read(r *reading) error {
	t, err := r.plainTable()
	if err != nil {
		return err
	}
	r.result.Layout = strings.TrimSpace(r.file.format + " table")
	s, err := r.newScan(t)
	if err != nil {
		return err
	}
	if r.Column != "" {
		s.value, err = find(t, r.Column)
	} else {
		s.value, err = s.onlyColumn()
	}
	if err != nil {
		return err
	}
	if d, ok := t.(*delimited); ok && r.Column == "" && d.Above > 0 {
		r.warn(d.Header.Line, "took %s for the header and skipped what is above it; name the column to be sure", usertext.Quote(d.names()[s.value]))
	}
	var checks *shapeChecks
	if !r.Literal && !r.Stamps {
		checks = newShapeChecks(s)
		s.observe = checks.observe
	}
	err = s.run()
	if checks != nil {
		// What the table is explains a bad cell better than the cell does.
		err = cmp.Or(checks.verdict(err == nil), err)
	}
	if err != nil {
		return err
	}
	return s.finish()
}

// plainTable finds a text table's header by the request's names alone.
func (r *reading) plainTable() (table, error) {
	if r.file.format != "" {
		return r.file.table, r.file.whyNoTable
	}
	// Looking for column=3 would take any row with a 3 for the header.
	var names []string
	for _, name := range []string{r.Column, r.Weight} {
		if name != "" && !isNumber(name) {
			names = append(names, usertext.Fold(name))
		}
	}
	s, err := r.file.text.Sheet(func(cell string) bool { return names != nil && slices.Contains(names, usertext.Fold(cell)) })
	if err != nil {
		return nil, err
	}
	if r.Literal {
		return newDelimited(s), nil
	}
	if s.Header.Line > 0 && s.MayHaveTwoColumns() {
		return nil, errorAt(s.Header.Line, `the header has one name, and the rows are ambiguous: each may be two columns, or a number with a decimal comma. Name both columns, or for decimal commas add a first line "sep=;"`)
	}
	if s.Header.Line > 0 && (names != nil || s.Above > 0 || !headerIsData(newDelimited(s))) {
		return newDelimited(s), nil
	}
	if position, err := strconv.Atoi(r.Column); err == nil && (position > 1 || r.Weight != "" || !isDuration(firstCell(s.AsOneColumn()))) {
		return newDelimited(s.WithoutHeader()), nil
	}
	return newDelimited(s.AsOneColumn()), nil
}

// headerIsData reports whether the row that was taken for a header is like the rows below it.
func headerIsData(d *delimited) bool {
	isSpaced := func(cell string) bool {
		words := strings.Fields(cell)
		return len(words) > 1 && !isNumber(cell) && isNumber(words[0])
	}
	for column, below := range firstCells(d) {
		if cell := d.Header.Cells[column]; isDuration(cell) || isDate(cell) && isDate(below) || isSpaced(cell) && isSpaced(below) {
			return true
		}
	}
	return false
}

func firstCell(s *sheet.Sheet) string {
	for row, err := range s.Rows() {
		if err == nil {
			return row.Cells[0]
		}
	}
	return ""
}

// indexColumns number the rows.
var indexColumns = []string{"id", "index", "index_level_0", "unnamed_0"}

// onlyColumn is the column to read where none was named: the one that is left without remarks, row
// numbers, dates, and the columns that other arguments use.
func (s *scan) onlyColumn() (int, error) {
	t, names := s.table, s.table.names()
	if len(names) == 0 {
		return 0, errorAt(0, "there are no fields with a single value: give one JSON object for each measurement, or a list of numbers")
	}
	if len(named(t)) == 0 && len(names) == 1 {
		if first := firstCells(t)[0]; strings.ContainsAny(first, ";| ") && !isNumber(first) && !isDuration(first) && !isDate(first) {
			return 0, errorAt(0, "the table has several columns and no header: give the column's position, as in column=2")
		}
	}
	var candidates []int
	for column, name := range names {
		if t.want(column); name != "" || len(names) == 1 {
			candidates = append(candidates, column)
		}
	}
	first := firstCells(t)
	for _, unfit := range []func(int) bool{
		func(c int) bool { return c == s.weight },
		func(c int) bool { return sheet.IsRemark(names[c]) },
		func(c int) bool { return slices.Contains(indexColumns, key(names[c])) },
		func(c int) bool { return isDate(first[c]) != s.Stamps },
		func(c int) bool { return s.filter.uses(c) && !isNumber(first[c]) },
	} {
		if fit := slices.DeleteFunc(slices.Clone(candidates), unfit); len(fit) > 0 {
			candidates = fit
		}
	}
	switch {
	case !hasData(t) && slices.ContainsFunc(first, func(cell string) bool { return cell != "" }) && (len(names) > 1 || strings.Contains(names[0], " ")):
		return 0, notTable(t)
	case len(candidates) == 1:
		return candidates[0], nil
	case !hasData(t):
		return 0, notTable(t)
	}
	if len(candidates) == 2 && s.weight < 0 {
		for i, c := range candidates {
			if isCountName(names[c]) {
				return 0, errorAt(t.headerLine(), "the table has several columns, and looks like a histogram: add weight=%s to the law, or column=%s if each row is one sample", names[c], names[candidates[1-i]])
			}
		}
	}
	if slices.ContainsFunc(names, func(name string) bool { return slices.Contains(percentileColumns, key(name)) }) {
		return 0, errPercentileTable
	}
	return 0, errorAt(t.headerLine(), "the table has several columns: add column=NAME to the law, and %s", usertext.Hint("", named(t)))
}
