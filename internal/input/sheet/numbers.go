package sheet

import (
	"fmt"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// Number reads a cell of a column. Where the cell is ambiguous, as 1,234 is, the other
// numbers of the table decide, and if they cannot it is an error.
func (s *Sheet) Number(column int, cell string) (usertext.Number, error) {
	n, err := usertext.ParseNumber(cell, usertext.NoMark)
	if !n.Ambiguous || err == nil && s.separator == ',' {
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
	case mark == mixedMarks && err == nil:
		return n, fmt.Errorf("%s is ambiguous here, as a point may group thousands or mark decimals: save the column without thousands separators, and with one decimal mark in every row", usertext.Quote(cell))
	case mark == mixedMarks:
		return n, err
	}
	return usertext.ParseNumber(cell, mark)
}

// mixedMarks is the mark of a column in which even 1.234 is ambiguous.
const mixedMarks usertext.Mark = '?'

// evidence is what some cells show of their decimal mark.
type evidence struct{ point, comma, ambiguousComma, whole bool }

func (e *evidence) add(cell string) {
	n, err := usertext.ParseNumber(cell, usertext.Point)
	switch {
	case err != nil:
	case n.Ambiguous:
		e.ambiguousComma = e.ambiguousComma || strings.Contains(cell, ",")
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
		return mixedMarks
	case own.point:
		return usertext.Point
	case own.comma:
		return usertext.Comma
	case others.comma && !others.point && (own.ambiguousComma || own.whole):
		return usertext.Comma
	case others.point && !others.comma && !own.ambiguousComma:
		return usertext.Point
	case others.comma || own.whole && s.separator == ';': // 987 beside 1.234
		return mixedMarks
	}
	return usertext.NoMark
}
