package results

import (
	"errors"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

func writeArrowStream(w io.Writer, t table) error {
	schema := arrowSchema(t)
	return writeRecords(ipc.NewWriter(w, ipc.WithSchema(schema)), schema, t)
}

func writeFeather(w io.Writer, t table) error {
	schema := arrowSchema(t)
	out, err := ipc.NewFileWriter(&positionWriter{w: w}, ipc.WithSchema(schema))
	if err != nil {
		return err
	}
	return writeRecords(out, schema, t)
}

func arrowSchema(t table) *arrow.Schema {
	fields := make([]arrow.Field, len(t.columns))
	for i, column := range t.columns {
		fields[i] = arrow.Field{Name: column.Name, Type: arrowTypes[column.Type], Nullable: true}
	}
	return arrow.NewSchema(fields, &t.metadata)
}

type recordWriter interface {
	Write(arrow.Record) error
	Close() error
}

func writeRecords(out recordWriter, schema *arrow.Schema, t table) error {
	err := t.eachGroup(func(g group) error {
		arrays := make([]arrow.Array, len(g.columns))
		for c := range g.columns {
			arrays[c] = g.columns[c].Array
		}
		return out.Write(array.NewRecord(schema, arrays, int64(g.rows)))
	})
	if err != nil {
		return err
	}
	return out.Close()
}

// A positionWriter lets Arrow's file writer, which seeks only to learn its position, write to a pipe.
type positionWriter struct {
	w        io.Writer
	position int64
}

func (p *positionWriter) Write(data []byte) (int, error) {
	n, err := p.w.Write(data)
	p.position += int64(n)
	return n, err
}

func (p *positionWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.New("an export cannot seek")
	}
	return p.position, nil
}

func writeParquetTable(w io.Writer, t table) error {
	return writeParquet(w, t.columns, func(out *tableWriter) error {
		if err := out.addMetadata(t.metadata); err != nil {
			return err
		}
		return t.eachGroup(func(g group) error {
			for row := range g.rows {
				for c := range g.columns {
					cell := g.columns[c].cell(row)
					out.cell(&cell)
				}
				if err := out.endRow(); err != nil {
					return err
				}
			}
			return nil
		})
	})
}
