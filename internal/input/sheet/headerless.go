package sheet

import (
	"slices"
	"strconv"
	"strings"
)

// WithoutHeader reads the table anew, with its first row as data and columns that have no names. Its
// separator is the most preferred one that splits that row, or else spaces.
func (s *Sheet) WithoutHeader() *Sheet {
	bare := s.AsOneColumn()
	for _, separator := range append(slices.Clone(separators), ' ') {
		for row := range Records(strings.NewReader(s.head), separator) {
			if len(row.Cells) > 1 {
				bare.separator, bare.Header.Cells = separator, make([]string, len(row.Cells))
				return bare
			}
			break
		}
	}
	return bare
}

// AsOneColumn reads the table anew as one column with no header.
func (s *Sheet) AsOneColumn() *Sheet {
	return s.Text.sheet(layout{separator: '\t', header: Row{Cells: []string{""}}})
}

// MayHaveTwoColumns reports whether a single column of numbers with commas looks as much like pairs of
// whole numbers. It does if the first of each pair counts up, or if the second ones are not written as
// a program writes decimals: all with equally many digits, or none with a trailing zero.
func (s *Sheet) MayHaveTwoColumns() bool {
	if len(s.Header.Cells) > 1 || s.declared != 0 {
		return false
	}
	rows, steps, rises, previous := 0, 0, 0, 0
	lengths, trailingZero := map[int]bool{}, false
	for row, err := range Records(strings.NewReader(s.head), ',') {
		if err != nil || rows == headRows {
			break
		}
		if row.Line <= s.Header.Line {
			continue
		}
		first, err := strconv.Atoi(row.Cells[0])
		if err != nil || len(row.Cells) != 2 {
			return false
		}
		if rows++; rows > 1 && first > previous {
			if rises++; first == previous+1 {
				steps++
			}
		}
		previous = first
		lengths[len(row.Cells[1])], trailingZero = true, trailingZero || len(row.Cells[1]) > 1 && strings.HasSuffix(row.Cells[1], "0")
	}
	return rows >= 3 && steps == rows-1 || rows >= 10 && rises == rows-1 || trailingZero && len(lengths) > 1
}
