package results

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

// An encoder writes a table in an export format, one row group at a time.
type encoder interface {
	encode(group) error
	finish() error
}

var encoders = map[string]func(io.Writer, []Column) encoder{
	"csv": newCSVEncoder, "jsonl": newJSONEncoder, "arrow": newArrowEncoder,
}

type csvEncoder struct {
	w      *csv.Writer
	record []string
}

func newCSVEncoder(w io.Writer, columns []Column) encoder {
	e := &csvEncoder{w: csv.NewWriter(w)}
	for _, column := range columns {
		e.record = append(e.record, inert(column.Name))
	}
	_ = e.w.Write(e.record) // the writer keeps its error for finish
	return e
}

func (e *csvEncoder) encode(g group) error {
	for i := range g.rows {
		for c := range g.columns {
			cell := g.columns[c].cell(i)
			if e.record[c] = cell.String(); cell.Type == Text {
				e.record[c] = inert(cell.Text)
			}
		}
		if err := e.w.Write(e.record); err != nil {
			return err
		}
	}
	return nil
}

func (e *csvEncoder) finish() error {
	e.w.Flush()
	return e.w.Error()
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(text string) string {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
		return "'" + text
	}
	return text
}

type jsonEncoder struct {
	w    io.Writer
	keys [][]byte
	line []byte
}

func newJSONEncoder(w io.Writer, columns []Column) encoder {
	e := &jsonEncoder{w: w}
	for _, column := range columns {
		e.keys = append(e.keys, append(quote(column.Name), ':'))
	}
	return e
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always marshals
	return quoted
}

func (e *jsonEncoder) encode(g group) error {
	for i := range g.rows {
		e.line = append(e.line[:0], '{')
		for c := range g.columns {
			e.line = append(e.line, e.keys[c]...)
			switch cell := g.columns[c].cell(i); cell.Type {
			case Null:
				e.line = append(e.line, "null"...)
			case Text:
				e.line = append(e.line, quote(cell.Text)...)
			default:
				e.line = append(e.line, cell.String()...)
			}
			e.line = append(e.line, ',')
		}
		e.line[len(e.line)-1] = '}'
		if _, err := e.w.Write(append(e.line, '\n')); err != nil {
			return err
		}
	}
	return nil
}

func (e *jsonEncoder) finish() error { return nil }

type arrowEncoder struct {
	w      *ipc.Writer
	schema *arrow.Schema
}

var arrowTypes = map[Type]arrow.DataType{
	Int: arrow.PrimitiveTypes.Int64, Float: arrow.PrimitiveTypes.Float64,
	Bool: arrow.FixedWidthTypes.Boolean, Text: arrow.BinaryTypes.String,
}

func newArrowEncoder(w io.Writer, columns []Column) encoder {
	fields := make([]arrow.Field, len(columns))
	for i, column := range columns {
		fields[i] = arrow.Field{Name: column.Name, Type: arrowTypes[column.Type], Nullable: true}
	}
	schema := arrow.NewSchema(fields, nil)
	return &arrowEncoder{w: ipc.NewWriter(w, ipc.WithSchema(schema)), schema: schema}
}

func (e *arrowEncoder) encode(g group) error {
	arrays := make([]arrow.Array, len(g.columns))
	for c := range g.columns {
		arrays[c] = g.columns[c].Array
	}
	return e.w.Write(array.NewRecord(e.schema, arrays, int64(g.rows)))
}

func (e *arrowEncoder) finish() error { return e.w.Close() }
