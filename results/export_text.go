package results

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
)

// sampledRows is how many rows of a CSV file DuckDB is sure to look at for quotes.
const sampledRows = 2048

// textHints is what a text format must know of a whole table before it writes the first row.
type textHints struct {
	// fractional marks the columns that hold a float that is not whole. Their whole floats are
	// written as 1.0, or a reader would take the column for integers.
	fractional []bool
	// lateQuote is set if CSV quotes some cell, but none in the first sampledRows.
	lateQuote bool
}

func findTextHints(t table) (textHints, error) {
	hints := textHints{fractional: make([]bool, len(t.columns))}
	if !t.guideReaders {
		return hints, nil
	}
	rowsBefore, firstQuoted := 0, math.MaxInt
	err := t.eachGroup(func(g group) error {
		for c := range g.columns {
			view := &g.columns[c]
			for row := 0; row < len(view.floats) && !hints.fractional[c]; row++ {
				hints.fractional[c] = !view.IsNull(row) && view.floats[row] != math.Trunc(view.floats[row])
			}
			for row := 0; view.texts != nil && row < g.rows && rowsBefore+row < firstQuoted; row++ {
				if strings.ContainsAny(view.texts.Value(row), ",\"\r\n") {
					firstQuoted = rowsBefore + row
				}
			}
		}
		rowsBefore += g.rows
		return nil
	})
	hints.lateQuote = firstQuoted >= sampledRows && firstQuoted < rowsBefore
	return hints, err
}

// format spells a cell of column c that is not text.
func (h textHints) format(c int, cell Cell) string {
	text := cell.String()
	if h.fractional[c] && cell.Type == Float && !strings.ContainsAny(text, ".e") {
		return text + ".0"
	}
	return text
}

func writeCSV(w io.Writer, t table) error {
	hints, err := findTextHints(t)
	if err != nil {
		return err
	}
	if _, err := w.Write(csvHeader(t.columns, hints.lateQuote)); err != nil {
		return err
	}
	out, record := csv.NewWriter(w), make([]string, len(t.columns))
	err = t.eachGroup(func(g group) error {
		for row := range g.rows {
			for c := range g.columns {
				if cell := g.columns[c].cell(row); cell.Type == Text {
					record[c] = escapeFormula(cell.Text)
				} else {
					record[c] = hints.format(c, cell)
				}
			}
			if err := out.Write(record); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

// csvHeader is the first line. With showQuotes, its last name is quoted: DuckDB takes a file that
// starts without quotes to have none, and fails at the first.
func csvHeader(columns []Column, showQuotes bool) []byte {
	var names []string
	for _, column := range columns {
		names = append(names, escapeFormula(column.Name))
	}
	var encoded bytes.Buffer
	_ = csv.NewWriter(&encoded).WriteAll([][]string{names}) // a buffer cannot fail
	line := encoded.Bytes()
	if !showQuotes || bytes.ContainsRune(line, '"') {
		return line
	}
	last := bytes.LastIndexByte(line, ',') + 1
	return slices.Concat(line[:last], []byte(`"`), line[last:len(line)-1], []byte("\"\n"))
}

// escapeFormula puts an apostrophe before text that a spreadsheet would run as a formula.
func escapeFormula(text string) string {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
		return "'" + text
	}
	return text
}

func writeJSONLines(w io.Writer, t table) error {
	hints, err := findTextHints(t)
	if err != nil {
		return err
	}
	var keys [][]byte
	for _, column := range t.columns {
		keys = append(keys, append(jsonString(column.Name), ':'))
	}
	var line []byte
	return t.eachGroup(func(g group) error {
		for row := range g.rows {
			line = append(line[:0], '{')
			for c := range g.columns {
				line = append(line, keys[c]...)
				switch cell := g.columns[c].cell(row); cell.Type {
				case Null:
					line = append(line, "null"...)
				case Text:
					line = append(line, jsonString(cell.Text)...)
				default:
					line = append(line, hints.format(c, cell)...)
				}
				line = append(line, ',')
			}
			line = append(line[:len(line)-1], "}\n"...)
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
		return nil
	})
}

func jsonString(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always marshals
	return quoted
}
