package measured

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// locustLayout is Locust's NAME_stats.csv: a row for each endpoint, with percentiles in milliseconds.
type locustLayout struct{}

func (locustLayout) matches(f *file) bool {
	return f.has("name", "request_count", "average_response_time") || f.has("name", "user_count", "total_request_count")
}

func (locustLayout) read(r *reading) error {
	if r.result.Layout = "Locust statistics"; !r.file.has("request_count") {
		return errors.New("this is Locust's history, whose rows are overlapping windows: name the file that ends in _stats.csv")
	}
	if err := r.refuseColumns(); err != nil {
		return err
	}
	t := r.file.table
	for column := range t.names() {
		t.want(column)
	}
	row, err := r.chooseLocustRow(t)
	if err != nil {
		return err
	}
	l := locustRow{table: t, Row: row}
	count, failures, mean := l.named("request_count"), l.named("failure_count"), l.named("average_response_time")
	if count == 0 && l.err == nil {
		return errorAt(row.Line, "the row has no requests")
	}
	bins := l.bins()
	if l.err != nil {
		return errorAt(row.Line, "%v", l.err)
	}
	if failures > 0 {
		r.warn(row.Line, "Locust's percentiles include its %s, which cannot be left out", usertext.Plural(int64(failures), "failed request"))
	}
	// The mean sets the load and the high percentiles set the tail, so the low percentiles give way.
	dropped := 0.0
	for len(bins) > 2 && meanAt(bins, 0) > (1+meanTolerance)*mean || dropped > 0 && len(bins) > 2 && meanAt(bins, 0) > mean {
		dropped, bins[1].Low = bins[0].Cumulative, bins[0].Low
		bins = bins[1:]
	}
	if dropped > 0 {
		r.warn(row.Line, "the percentiles are too high for the average of %.4g ms; those up to %g%% were left out", mean, dropped)
	}
	r.setBins(bins, count, mean)
	return r.setUnit(millisecond)
}

// chooseLocustRow takes the row that where chooses, or else the one that sums the others.
func (r *reading) chooseLocustRow(t table) (sheet.Row, error) {
	filter, err := newFilter(t, r.Where)
	if err != nil {
		return sheet.Row{}, err
	}
	name, kind := optional(t, "name"), optional(t, "type")
	endpoints, chosen := newSeriesCounter(t, name, kind), []sheet.Row{}
	var last sheet.Row
	var rows int64
	for row, err := range t.rows() {
		if err != nil {
			return row, err
		}
		passes, err := filter.passes(row)
		if err != nil {
			return row, err
		}
		count, _ := t.number(0, row.Cells[optional(t, "request_count")]) // only to order the choices
		endpoints.add(row.Cells, count.Value)
		rows, last = rows+1, sheet.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}
		if passes && len(chosen) < 2 && (filter != nil || strings.EqualFold(row.Cells[name], "Aggregated")) {
			chosen = append(chosen, last)
		}
	}
	switch {
	case rows == 0:
		return last, errorAt(t.headerLine(), "there are no rows below the header")
	case rows == 1 && filter == nil:
		chosen = []sheet.Row{last}
	case len(chosen) != 1:
		return last, fmt.Errorf("choose one row of Locust's statistics, such as %s", endpoints.choices())
	}
	if r.result.Layout += ", row " + usertext.Quote(chosen[0].Cells[name]); rows > 1 {
		r.result.LeftOut = []Omission{{Reason: "of other names", Rows: rows - 1}}
	}
	return chosen[0], nil
}

// A locustRow reads its cells, and keeps the first error.
type locustRow struct {
	table table
	sheet.Row
	err error
}

// at is NaN where there is no value.
func (l *locustRow) at(column int) float64 {
	if isMissing(cellAt(l.Cells, column)) {
		return math.NaN()
	}
	x, err := nonNegative(l.table, column, l.Cells[column], "a time or a count")
	l.err = cmp.Or(l.err, err)
	return x
}

func (l *locustRow) named(k string) float64 { return l.at(optional(l.table, k)) }

// bins lie between the percentiles, and have percents as weights.
func (l *locustRow) bins() (bins []dist.Bin) {
	for column, name := range l.table.names() {
		digits, isPercent := strings.CutSuffix(usertext.Plain(name), "%")
		percent, err := strconv.ParseFloat(strings.TrimSpace(strings.Replace(digits, ",", ".", 1)), 64)
		if isPercent && err == nil && 0 < percent && percent <= 100 && !math.IsNaN(l.at(column)) {
			bins = append(bins, dist.Bin{High: l.at(column), Cumulative: percent})
		}
	}
	slices.SortFunc(bins, func(a, b dist.Bin) int { return cmp.Compare(a.Cumulative, b.Cumulative) })
	if len(bins) == 0 || bins[len(bins)-1].Cumulative != 100 {
		l.err = cmp.Or(l.err, errors.New("the row has no percentiles up to 100%: save the file as Locust wrote it"))
		return nil
	}
	// Locust rounds its percentiles, but not its least and greatest times.
	low, top := 0.0, &bins[len(bins)-1]
	if least := l.named("min_response_time"); least > 0 {
		low = min(least, bins[0].High)
	}
	if most := l.named("max_response_time"); most > top.High {
		top.High = most
	}
	for i := range bins {
		if bins[i].High < low {
			l.err = cmp.Or(l.err, fmt.Errorf("the percentile %g%% is less than the one before", bins[i].Cumulative))
		}
		bins[i].Low, low = low, bins[i].High
	}
	return bins
}
