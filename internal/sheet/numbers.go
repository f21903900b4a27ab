package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/usertext"
)

// Number reads a cell of a column. Where the cell reads two ways, as 1,234 does, the other
// numbers of the table decide, and if they cannot it is an error.
func (s *Sheet) Number(column int, cell string) (usertext.Number, error) {
	n, err := usertext.ParseNumber(cell, usertext.NoMark)
	if !n.TwoWays || err == nil && s.separator == ',' {
		return n, err
	}
	mark, found := s.marks[column]
	if !found {
		mark = s.findMark(column)
		s.marks[column] = mark
	}
	switch {
	case mark == usertext.NoMark || err == nil && mark == usertext.Point:
		return n, err
	case mark == doubtful && err == nil:
		return n, fmt.Errorf("%s is ambiguous here, as a point may group thousands or mark decimals: save the column without thousands separators, and with one decimal mark in every row", usertext.Quote(cell))
	case mark == doubtful:
		return n, err
	}
	return usertext.ParseNumber(cell, mark)
}

// doubtful is the mark of a column in which even 1.234 is ambiguous.
const doubtful usertext.Mark = '?'

// evidence is what some cells show of their decimal mark.
type evidence struct{ point, comma, twoWayComma, whole bool }

func (e *evidence) add(cell string) {
	n, err := usertext.ParseNumber(cell, usertext.Point)
	switch {
	case err != nil:
	case n.TwoWays:
		e.twoWayComma = e.twoWayComma || strings.Contains(cell, ",")
	case n.Mark == usertext.Point:
		e.point = true
	case n.Mark == usertext.Comma:
		e.comma = true
	default:
		e.whole = true
	}
}

func (s *Sheet) findMark(column int) usertext.Mark {
	var own, others evidence
	seen := 0
	for row, err := range s.Rows() {
		if err != nil {
			break
		}
		own.add(row.Cells[column])
		if seen++; seen <= headRows {
			for _, cell := range row.Cells {
				others.add(cell)
			}
		}
	}
	switch {
	case own.point && own.comma:
		return doubtful
	case own.point:
		return usertext.Point
	case own.comma:
		return usertext.Comma
	case others.comma && !others.point && (own.twoWayComma || own.whole):
		return usertext.Comma
	case others.point && !others.comma && !own.twoWayComma:
		return usertext.Point
	case others.comma || own.whole && s.separator == ';': // 987 beside 1.234
		return doubtful
	}
	return usertext.NoMark
}

// Samples is a column of measurements.
type Samples struct {
	// Column is the column's name as the header has it, if it has one.
	Column string
	Values []float64
	// Warnings say what was left out.
	Warnings []Error
}

var totalLabels = []string{"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "somme"}

// ReadSamples reads at most limit numbers of zero or more from a column, whose name may be empty
// if the table has no other.
func ReadSamples(text, name string, limit int) (Samples, error) {
	folded := usertext.Fold(name)
	s, err := Open(text, func(cell string) bool { return name != "" && usertext.Fold(cell) == folded })
	if err != nil {
		return Samples{}, err
	}
	column, err := s.find(name)
	if err != nil {
		return Samples{}, err
	}
	samples := Samples{Column: s.Header.Cells[column]}
	if name == "" && s.Above > 0 {
		samples.warn(s.Header.Line, "took %s for the header and skipped what is above it; name the column to be sure", usertext.Quote(samples.Column))
	}
	var empty, firstEmpty, total int
	for row, err := range s.Rows() {
		if err != nil {
			return Samples{}, err
		}
		if row.Cells[column] == "" {
			if empty++; empty == 1 {
				firstEmpty = row.Line
			}
			continue
		}
		x, err := s.sample(column, row.Cells[column])
		if err != nil {
			return Samples{}, errorAt(row.Line, "%v", err)
		}
		if len(samples.Values) == limit {
			return Samples{}, errorAt(row.Line, "the column has more samples than the limit of %d", limit)
		}
		samples.Values = append(samples.Values, x)
		// A label that an earlier row had too is a category, and no total.
		switch isTotal := slices.ContainsFunc(totalLabels, func(label string) bool { return strings.EqualFold(label, strings.TrimSuffix(row.Cells[0], ":")) }); {
		case isTotal && total == 0 && len(samples.Values) > 1:
			total = row.Line
		case isTotal && total == 0, !isTotal && total > 0:
			total = -1
		}
	}
	switch {
	case total > 0:
		return Samples{}, errorAt(total, "this looks like a row of totals, which would be taken for a sample: delete it")
	case len(samples.Values) == 0:
		return Samples{}, errorAt(s.Header.Line, "there are no samples below the header")
	case empty > 0:
		samples.warn(firstEmpty, "skipped the empty cells of column %s (%d, the first here)", usertext.Quote(samples.Column), empty)
	}
	return samples, nil
}

func (s *Samples) warn(line int, format string, args ...any) {
	s.Warnings = append(s.Warnings, Error{Line: line, Cause: fmt.Sprintf(format, args...)})
}

func (s *Sheet) sample(column int, cell string) (float64, error) {
	n, err := s.Number(column, cell)
	switch {
	case s.Header.Line == 0 && strings.Contains(cell, ","):
		return 0, fmt.Errorf("%s may be several columns or a number with a comma: add a header row, and name the column", usertext.Quote(cell))
	case errors.Is(err, usertext.ErrNotNumber) || n.Percent:
		return 0, fmt.Errorf("%s is not a number: a sample is a plain number with no unit, so mend or delete the row", usertext.Quote(cell))
	case err == nil && n.Value < 0:
		return 0, fmt.Errorf("%s is negative, and a time cannot be", usertext.Quote(cell))
	}
	return n.Value + 0, err
}

// find is the index of the column with a name.
func (s *Sheet) find(name string) (int, error) {
	names := s.Names()
	if name == "" {
		if len(names) > 1 {
			return 0, errorAt(s.Header.Line, "the table has several columns: add column=NAME to the law, and %s", usertext.Hint("", names))
		}
		return len(s.Header.Cells) - 1, nil
	}
	if len(names) == 0 {
		return 0, errorAt(0, "there is no header row with a column %s: add one, or leave column out if the file has only the samples", usertext.Quote(name))
	}
	match, ok := usertext.Match(name, names)
	if !ok {
		return 0, errorAt(s.Header.Line, "there is no column %s; %s", usertext.Quote(name), usertext.Hint(name, names))
	}
	column := slices.Index(s.Header.Cells, match)
	if slices.Contains(s.Header.Cells[column+1:], match) {
		return 0, errorAt(s.Header.Line, "two columns are named %s: rename one", usertext.Quote(match))
	}
	return column, nil
}
