package results

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// A table is what an export writes. It is read one row group at a time, so memory is bounded.
type table struct {
	columns  []Column
	metadata arrow.Metadata
	// groups may be ranged over many times, and gives the same rows each time.
	groups iter.Seq2[group, error]
	// guideReaders asks the text formats to help readers that infer types and quoting from the first
	// rows. It is set for summaries, whose columns change character from one point to the next.
	guideReaders bool
}

// tableOf makes a table of rows in memory. As in a stored table, a float that is not finite and an
// empty text become null.
func tableOf(columns []Column, rows [][]Cell) (table, error) {
	for _, row := range rows {
		if len(row) != len(columns) {
			return table{}, fmt.Errorf("a row has %d cells for %d columns", len(row), len(columns))
		}
		for c, cell := range row {
			if cell.Type != Null && cell.Type != columns[c].Type {
				return table{}, fmt.Errorf("cell %q does not fit column %d", cell, c+1)
			}
		}
	}
	g := group{rows: len(rows)}
	for c, column := range columns {
		g.columns = append(g.columns, buildColumn(column.Type, len(rows), func(row int) Cell {
			if cell := rows[row][c]; cell.String() != "" && !math.IsNaN(cell.Float) && !math.IsInf(cell.Float, 0) {
				return cell
			}
			return Cell{}
		}))
	}
	return table{columns: columns, groups: func(yield func(group, error) bool) { yield(g, nil) }}, nil
}

// eachGroup calls visit with each row group, and stops at the first error.
func (t table) eachGroup(visit func(group) error) error {
	for g, err := range t.groups {
		if err == nil {
			err = visit(g)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// columnIndex returns the position of the column with a name, or −1.
func columnIndex(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return c.Name == name })
}

// unusedName appends underscores to a name until no column has it.
func unusedName(columns []Column, name string) string {
	for columnIndex(columns, name) >= 0 {
		name += "_"
	}
	return name
}

var arrowTypes = map[Type]arrow.DataType{
	Int: arrow.PrimitiveTypes.Int64, Float: arrow.PrimitiveTypes.Float64,
	Bool: arrow.FixedWidthTypes.Boolean, Text: arrow.BinaryTypes.String,
}

// A columnBuilder makes a column of a row group from cells, each of which is null or of its type.
type columnBuilder struct{ array.Builder }

func newColumnBuilder(t Type) columnBuilder {
	return columnBuilder{array.NewBuilder(memory.DefaultAllocator, arrowTypes[t])}
}

func (b columnBuilder) add(cell Cell) {
	switch cell.Type {
	case Int:
		b.Builder.(*array.Int64Builder).Append(cell.Int)
	case Float:
		b.Builder.(*array.Float64Builder).Append(cell.Float)
	case Bool:
		b.Builder.(*array.BooleanBuilder).Append(cell.Bool)
	case Text:
		b.Builder.(*array.StringBuilder).Append(cell.Text)
	default:
		b.AppendNull()
	}
}

// finish returns the column, and leaves the builder empty.
func (b columnBuilder) finish() columnView {
	view, _ := newColumnView(b.NewArray()) // it is of one of arrowTypes
	return view
}

// buildColumn makes a column from a function that gives the cell of each row.
func buildColumn(t Type, rows int, cell func(row int) Cell) columnView {
	b := newColumnBuilder(t)
	b.Reserve(rows)
	for row := range rows {
		b.add(cell(row))
	}
	return b.finish()
}
