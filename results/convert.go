package results

import (
	"math"
	"strconv"

	"github.com/forksweep/forksweep/internal/engine/param"
)

// widerType returns the narrowest type that holds the values of both. Null stands for no values.
func widerType(a, b Type) Type {
	switch {
	case a == b || b == Null:
		return a
	case a == Null:
		return b
	case a == Int && b == Float, a == Float && b == Int:
		return Float
	default:
		return Text
	}
}

// convert changes a cell to a type that is wider than its own, or than that of parseNumber(cell.Text).
func convert(cell Cell, to Type) Cell {
	if cell.Type == Text && to != Text {
		cell = parseNumber(cell.Text)
	}
	switch {
	case cell.Type == to || cell.Type == Null:
		return cell
	case to == Float:
		return Cell{Type: Float, Float: float64(cell.Int)}
	case cell.Type == Float:
		return Cell{Type: Text, Text: param.FormatNumber(cell.Float)}
	default:
		return Cell{Type: Text, Text: cell.String()}
	}
}

// parseNumber returns an Int or Float cell for text that is a number as forksweep spells it, and
// otherwise a Text cell. A label such as "007" therefore stays text.
func parseNumber(text string) Cell {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
		return Cell{Type: Int, Int: n}
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) && param.FormatNumber(x) == text {
		return Cell{Type: Float, Float: x}
	}
	return Cell{Type: Text, Text: text}
}
