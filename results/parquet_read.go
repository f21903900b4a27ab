package results

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
)

// A tableReader reads a Parquet file that writeParquet wrote.
type tableReader struct {
	file    *file.Reader
	arrow   *pqarrow.FileReader
	columns []Column
}

var cellTypes = map[parquet.Type]Type{
	parquet.Types.Int64: Int, parquet.Types.Double: Float, parquet.Types.Boolean: Bool, parquet.Types.ByteArray: Text,
}

func readParquet(source parquet.ReaderAtSeeker) (r *tableReader, err error) {
	defer recoverArrow(&err)
	r = new(tableReader)
	if r.file, err = file.NewParquetReader(source); err != nil {
		return nil, err
	}
	schema := r.file.MetaData().Schema
	for i := range schema.NumColumns() {
		column := schema.Column(i)
		r.columns = append(r.columns, Column{Name: column.Name(), Type: cellTypes[column.PhysicalType()]})
	}
	r.arrow, err = pqarrow.NewFileReader(r.file, pqarrow.ArrowReadProperties{BatchSize: groupRows}, memory.DefaultAllocator)
	return r, err
}

// A group is some columns of one row group.
type group struct {
	rows    int
	columns []columnView
}

// groups yields each row group with its first so many columns.
func (r *tableReader) groups(columns int) iter.Seq2[group, error] {
	return func(yield func(group, error) bool) {
		for i := range r.file.NumRowGroups() {
			if g, err := r.group(i, columns); !yield(g, err) || err != nil {
				return
			}
		}
	}
}

func (r *tableReader) group(index, columns int) (group, error) {
	g := group{rows: int(r.file.RowGroup(index).NumRows())}
	for c := range columns {
		view, err := r.column(index, c)
		if err != nil {
			return g, err
		}
		g.columns = append(g.columns, view)
	}
	return g, nil
}

// column reads one column of one row group.
func (r *tableReader) column(groupIndex, c int) (_ columnView, err error) {
	defer recoverArrow(&err)
	// The context is never cancelled: Arrow v15 panics on one that is.
	chunks, err := r.arrow.RowGroup(groupIndex).Column(c).Read(context.Background())
	if err != nil {
		return columnView{}, err
	}
	// After a damaged page, Arrow v15 returns fewer rows and no error.
	if rows := int(r.file.RowGroup(groupIndex).NumRows()); chunks.Len() != rows {
		return columnView{}, fmt.Errorf("column %s has %d of its %d rows: %w", r.columns[c].Name, chunks.Len(), rows, io.ErrUnexpectedEOF)
	}
	values := chunks.Chunk(0)
	if len(chunks.Chunks()) > 1 {
		if values, err = array.Concatenate(chunks.Chunks(), memory.DefaultAllocator); err != nil {
			return columnView{}, err
		}
	}
	view, ok := newColumnView(values)
	if !ok {
		return view, fmt.Errorf("column %s has type %s, which forksweep does not write", r.columns[c].Name, values.DataType())
	}
	return view, nil
}

// metadata returns the keys and values in the file's footer.
func (r *tableReader) metadata() arrow.Metadata {
	footer := r.file.MetaData().KeyValueMetadata()
	return arrow.NewMetadata(footer.Keys(), footer.Values())
}

// A columnView reads one column. Of its typed fields, only the column's own is set.
type columnView struct {
	arrow.Array
	ints   []int64
	floats []float64
	bools  *array.Boolean
	texts  *array.String
	last   string
}

// newColumnView reports false for an array of a type that no Column has.
func newColumnView(values arrow.Array) (view columnView, ok bool) {
	view.Array = values
	switch values := values.(type) {
	case *array.Int64:
		view.ints = values.Int64Values()
	case *array.Float64:
		view.floats = values.Float64Values()
	case *array.Boolean:
		view.bools = values
	case *array.String:
		view.texts = values
	default:
		return view, false
	}
	return view, true
}

func (v *columnView) int(row int) int64 {
	if v.IsNull(row) {
		return 0
	}
	return v.ints[row]
}

func (v *columnView) float(row int) float64 {
	if v.IsNull(row) {
		return math.NaN()
	}
	return v.floats[row]
}

// text returns a copy, so that keeping it does not keep the whole column. Repeats share one.
func (v *columnView) text(row int) string {
	if s := v.texts.Value(row); s != v.last {
		v.last = strings.Clone(s)
	}
	return v.last
}

func (v *columnView) cell(row int) Cell {
	switch {
	case v.IsNull(row):
		return Cell{}
	case v.ints != nil:
		return Cell{Type: Int, Int: v.ints[row]}
	case v.floats != nil:
		return Cell{Type: Float, Float: v.floats[row]}
	case v.bools != nil:
		return Cell{Type: Bool, Bool: v.bools.Value(row)}
	default:
		return Cell{Type: Text, Text: v.text(row)}
	}
}
