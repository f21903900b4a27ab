package cli

import (
	"math"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/results"
)

func parameterText(cell results.Cell) string {
	if cell.Type == results.Float {
		return strconv.FormatFloat(cell.Float, 'g', 10, 64)
	}
	return cell.String()
}

func numberText(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// estimateText rounds a value to the second digit of its half-width.
func estimateText(row *results.Row) string {
	if row == nil {
		return ""
	}
	halfWidth := max(row.High-row.Value, row.Value-row.Low)
	if math.IsNaN(halfWidth) {
		return numberText(row.Value)
	}
	if halfWidth <= 1e-9*math.Abs(row.Value) {
		return numberText(row.Value) + " ± 0"
	}
	decimals := 1 - int(math.Floor(math.Log10(halfWidth)))
	if decimals < -3 || decimals > 12 {
		return numberText(row.Value) + " ± " + strconv.FormatFloat(halfWidth, 'g', 2, 64)
	}
	decimals = max(decimals, 0)
	return strconv.FormatFloat(row.Value, 'f', decimals, 64) + " ± " + strconv.FormatFloat(halfWidth, 'f', decimals, 64)
}

// truncateMiddle keeps both ends of a long cell, where laws and graphs differ.
func truncateMiddle(text string) string {
	runes := []rune(printable(text))
	if len(runes) <= maxCellWidth {
		return string(runes)
	}
	return string(runes[:maxCellWidth/2]) + "…" + string(runes[len(runes)-maxCellWidth/2+1:])
}

// wrapWords joins words into lines of about a terminal's width.
func wrapWords(words []string) string {
	const width = 100
	var text strings.Builder
	column := 0
	for i, word := range words {
		if i > 0 && column+len(word) >= width {
			text.WriteString("\n ")
			column = 1
		}
		if i > 0 {
			text.WriteByte(' ')
		}
		text.WriteString(word)
		column += len(word) + 1
	}
	return text.String()
}
