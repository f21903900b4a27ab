package datafile

import (
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/sheet"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/internal/input/unit"
)

// settleDecimalMarks respells the cells of a column that have a unit and an ambiguous number, such as
// 1.250 ms. The column's other cells with units decide, or else the sheet does, as for a bare number.
func settleDecimalMarks(column syntax.Field, s *sheet.Sheet, index int) error {
	proven := map[usertext.Mark]bool{}
	var ambiguous []*syntax.Node
	for _, cell := range column.Value.Items {
		if digits, _, ok := unit.Split(cell.Text); ok {
			n, _ := usertext.ParseNumber(digits, usertext.Point)
			if proven[n.Mark] = true; n.Ambiguous {
				ambiguous = append(ambiguous, cell)
			}
		}
	}
	for _, cell := range ambiguous {
		digits, u, _ := unit.Split(cell.Text)
		asTyped, typedErr := usertext.ParseNumber(digits, usertext.NoMark)
		n, err := s.Number(index, digits)
		switch {
		case proven[usertext.Comma] && proven[usertext.Point]:
			return cell.Pos.Errorf("%s: %s is ambiguous, as the column has both decimal points and decimal commas", column.Key, usertext.Quote(cell.Text))
		case proven[usertext.Comma]:
			n, err = usertext.ParseNumber(digits, usertext.Comma)
		case proven[usertext.Point]:
			n, err = usertext.ParseNumber(digits, usertext.Point)
		}
		if err != nil {
			return cell.Pos.Wrap(column.Key, err)
		}
		if typedErr != nil || n.Value != asTyped.Value {
			// The exponent keeps the saved copy from being ambiguous again.
			cell.Text = param.FormatNumber(n.Value) + "e0" + u.Name
		}
	}
	return nil
}
