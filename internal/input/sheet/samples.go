package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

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
	// Looking for column=3 would take any row with a 3 for the header.
	folded, isName := usertext.Fold(name), name != "" && !isNumber(name)
	s, err := Open(text, func(cell string) bool { return isName && usertext.Fold(cell) == folded })
	if err != nil {
		return Samples{}, err
	}
	if strings.Count(strings.TrimRight(text, "\n"), "\n")+1-s.Header.Line > limit {
		return Samples{}, errorAt(0, "the table has more rows than the limit of %d samples", limit)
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
		switch measured := slices.DeleteFunc(slices.Clone(names), IsRemark); {
		case len(measured) == 1:
			name = measured[0]
		case len(names) > 1:
			return 0, errorAt(s.Header.Line, "the table has several columns: add column=NAME to the law, and %s", usertext.Hint("", names))
		default:
			return len(s.Header.Cells) - 1, nil
		}
	}
	if len(names) == 0 {
		return 0, errorAt(0, "there is no header row with a column %s: add one, or leave column out if the file has only the samples", usertext.Quote(name))
	}
	match, ok := usertext.Match(name, names)
	if !ok && isNumber(name) {
		return 0, errorAt(s.Header.Line, "a column is given by its name, not its number; %s", usertext.Hint("", names))
	}
	if !ok {
		return 0, errorAt(s.Header.Line, "there is no column %s; %s", usertext.Quote(name), usertext.Hint(name, names))
	}
	column := slices.Index(s.Header.Cells, match)
	if slices.Contains(s.Header.Cells[column+1:], match) {
		return 0, errorAt(s.Header.Line, "two columns are named %s: rename one", usertext.Quote(match))
	}
	return column, nil
}
