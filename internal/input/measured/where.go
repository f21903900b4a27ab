package measured

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/formula"
	"github.com/forksweep/forksweep/internal/input/sheet"
	"github.com/forksweep/forksweep/model"
)

// A filter is a compiled where. The nil filter passes every row.
type filter struct {
	formula *formula.Formula
	table   table
	truths  map[int]bool // the columns that hold true and false
	cells   []string
}

// newFilter compiles a condition. A cell is text beside quoted text, and otherwise a number.
func newFilter(t table, condition string) (*filter, error) {
	if condition == "" {
		return nil, nil
	}
	f := &filter{table: t, truths: map[int]bool{}}
	var err error
	if f.formula, err = formula.Compile(condition, f.variable); err == nil && f.formula.Type != model.Bool {
		err = errors.New("it must be a condition, such as status < 400")
	}
	if at, ok := errors.AsType[*sheet.Error](err); ok {
		return nil, errorAt(at.Line, "where: %s", at.Cause)
	} else if err != nil {
		return nil, fmt.Errorf("where: %w", err)
	}
	return f, nil
}

func (f *filter) variable(name string) (formula.Variable, error) {
	if len(named(f.table)) == 0 {
		return formula.Variable{}, errors.New("the columns have no names: add a header row")
	}
	column, err := find(f.table, name)
	if err != nil {
		if matchName(f.table.names(), name) < 0 && hasData(f.table) {
			var keys []string
			for _, other := range named(f.table) {
				keys = append(keys, key(other))
			}
			err = fmt.Errorf("there is no column %s (text needs quotes, as in name == 'login'); %s", usertext.Quote(name), usertext.Hint(name, keys))
		}
		return formula.Variable{}, err
	}
	v := formula.Variable{Slot: column, Type: model.Float, Canonical: func(text string) (string, error) { return text, nil }}
	isTruth, seen := f.truths[column]
	if !seen {
		_, isTruth = parseTruth(firstCells(f.table)[column])
		f.truths[column] = isTruth
	}
	if isTruth {
		v.Type = model.Bool
	}
	return v, nil
}

// Lookup implements formula.Env. A cell that is no number is NaN, so no comparison of sizes holds for it.
func (f *filter) Lookup(column int) (formula.Value, error) {
	cell := usertext.Plain(f.cells[column])
	if f.truths[column] {
		if truth, _ := parseTruth(cell); truth {
			return formula.Value{Number: 1, Text: "true"}, nil
		}
		return formula.Value{Text: "false"}, nil
	}
	v := formula.Value{Number: math.NaN(), Text: cell}
	if cell != "" && strings.IndexByte("0123456789+-.", cell[0]) >= 0 {
		if n, err := f.table.number(column, cell); err == nil {
			v.Number = n.Value
		} else if n.Ambiguous {
			return v, err
		}
	}
	return v, nil
}

func (f *filter) passes(row sheet.Row) (bool, error) {
	if f == nil {
		return true, nil
	}
	f.cells = row.Cells
	v, err := f.formula.Eval(f)
	if err != nil {
		return false, errorAt(row.Line, "where: %v", err)
	}
	return v.Number != 0, nil
}

func (f *filter) uses(column int) bool { return f != nil && slices.Contains(f.formula.Uses, column) }
