package comparison

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

// An unavailable is a value that the summaries do not give. Any other error is a fault in the sheet.
type unavailable string

func (u unavailable) Error() string { return string(u) }

// Data is the summary of one experiment.
type Data struct {
	columns map[string]int
	rows    []row
}

type row struct {
	results.Row
	noise *samplingError
}

// ReadData reads the summary of a run directory.
func ReadData(dir string) (*Data, error) {
	info, err := results.ReadInfo(dir)
	if err != nil {
		return nil, err
	}
	summary, err := results.OpenSummary(dir)
	if err != nil {
		return nil, err
	}
	defer summary.Close()
	var rows []results.Row
	for r, err := range summary.Rows() {
		if err != nil {
			return nil, err
		}
		rows = append(rows, r)
	}
	return newData(summary.Columns(), rows, info.Confidence), nil
}

func newData(columns []results.Column, rows []results.Row, confidence float64) *Data {
	d := &Data{columns: map[string]int{}}
	for i, column := range columns {
		d.columns[column.Name] = i
	}
	for _, r := range rows {
		d.rows = append(d.rows, row{r, errorOf(r, confidence)})
	}
	return d
}

// errorOf widens the margin by Student's t, at the tail probability that standardErrors has under the
// normal law, because a standard error from a few replications is itself uncertain.
func errorOf(r results.Row, confidence float64) *samplingError {
	halfWidth := max(r.High-r.Value, r.Value-r.Low)
	if math.IsNaN(halfWidth) {
		return nil
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(max(r.Replications-1, 1))}
	return &samplingError{halfWidth, halfWidth * t.Quantile(distuv.UnitNormal.CDF(standardErrors)) / t.Quantile((1+confidence)/2)}
}

// The selectors that are not parameters.
const (
	metricKey     = "metric"
	methodKey     = "method"
	experimentKey = "experiment"
)

// selectRows returns the rows that fit all selectors but those to ignore. A null fits anything, so
// that a limit is found at every load.
func (d *Data) selectRows(at Selectors, ignore ...string) ([]row, error) {
	rows := slices.Clone(d.rows)
	for name, text := range at {
		column, isParameter := d.columns[name]
		switch {
		case name == experimentKey || slices.Contains(ignore, name):
		case name == metricKey:
			rows = slices.DeleteFunc(rows, func(r row) bool { return r.Metric != text })
		case name == methodKey:
			rows = slices.DeleteFunc(rows, func(r row) bool { return r.Method != text })
		case isParameter:
			rows = slices.DeleteFunc(rows, func(r row) bool { return !fits(r.Params[column], text) })
		default:
			return nil, unavailable("the summary has no column " + name)
		}
	}
	return rows, nil
}

func fits(cell results.Cell, text string) bool {
	have, isNumber := numberIn(cell)
	if want, err := strconv.ParseFloat(text, 64); isNumber && err == nil {
		return math.Abs(have-want) <= 1e-12*math.Abs(want)
	}
	return cell.Type == results.Null || cell.String() == text
}

// numberIn also reads text, because a count law that is a constant is stored as text.
func numberIn(cell results.Cell) (float64, bool) {
	if cell.Type != results.Text {
		return cell.Number()
	}
	number, err := strconv.ParseFloat(cell.Text, 64)
	return number, err == nil
}

// value is that of the one row that fits.
func (d *Data) value(at Selectors) (quantity, error) {
	point, err := d.selectRows(at, methodKey)
	if err != nil {
		return quantity{}, err
	}
	rows := slices.DeleteFunc(slices.Clone(point), func(r row) bool { return r.Method != at[methodKey] })
	switch {
	case len(rows) > 1:
		return quantity{}, unavailable(fmt.Sprintf("%d rows have %v", len(rows), at))
	case len(point) > 0 && !slices.ContainsFunc(point, func(r row) bool { return r.Status != results.Unstable }):
		return constant(math.Inf(1)), nil
	case len(rows) == 0:
		return quantity{}, unavailable(fmt.Sprintf("no row has %v", at))
	}
	switch r := rows[0]; {
	case math.IsNaN(r.Value):
		return quantity{}, unavailable(fmt.Sprintf("the row with %v is %s and has no value: %s", at, r.Status, r.Note))
	case r.noise != nil:
		return estimate(r.Value, r.noise), nil
	case model.Kind(r.Kind) == model.Estimate:
		return quantity{}, unavailable(fmt.Sprintf("the estimate with %v has no interval", at))
	default:
		return constant(r.Value), nil
	}
}

// numbers lists a parameter's values in the rows that fit, in rising order.
func (d *Data) numbers(name string, at Selectors, ignore ...string) ([]float64, error) {
	column, known := d.columns[name]
	if !known {
		return nil, unavailable("the summary has no column " + name)
	}
	rows, err := d.selectRows(at, append(ignore, metricKey, methodKey)...)
	var numbers []float64
	for _, r := range rows {
		if number, ok := numberIn(r.Params[column]); ok {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers), err
}

// String spells the selectors in alphabetical order: "load=0.5, servers=4".
func (s Selectors) String() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(s)) {
		parts = append(parts, name+"="+s[name])
	}
	return strings.Join(parts, ", ")
}
