package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

const maxLines, maxNotes, maxCellWidth = 60, 5, 48

// A line is all the rows of one point and metric.
type line struct {
	results.Row // the first of them
	estimate    *results.Row
	exact       float64
	low, high   float64
	// approximation is the first that the model gives.
	approximation *results.Row
	status        results.Status
}

func (l *line) add(row results.Row) {
	if row.Status != results.OK && l.status == results.OK {
		l.status = row.Status
	}
	switch kind := model.Kind(row.Kind); {
	case math.IsNaN(row.Value):
	case row.Replications > 0 && l.estimate == nil:
		l.estimate = &row
	case kind == model.Exact:
		l.exact = row.Value
	case kind == model.LowerBound && !(row.Value <= l.low):
		l.low = row.Value
	case kind == model.UpperBound && !(row.Value >= l.high):
		l.high = row.Value
	case kind == model.Approximation && l.approximation == nil:
		l.approximation = &row
	}
}

// A summaryTable is the start of a summary, condensed for a terminal.
type summaryTable struct {
	columns []results.Column
	lines   []*line
	notes   []string
	// leftOut counts rows.
	leftOut int64
}

func readTable(dir string) (*summaryTable, error) {
	summary, err := results.OpenSummary(dir)
	if err != nil {
		return nil, err
	}
	defer summary.Close()
	t := &summaryTable{columns: summary.Columns(), leftOut: summary.NumRows()}
	for row, err := range summary.Rows() {
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(t.lines, func(l *line) bool { return l.Point == row.Point && l.Metric == row.Metric })
		if i < 0 {
			if len(t.lines) >= maxLines && row.Point != t.lines[len(t.lines)-1].Point || len(t.lines) >= 2*maxLines {
				break
			}
			nan := math.NaN()
			i, t.lines = len(t.lines), append(t.lines, &line{Row: row, exact: nan, low: nan, high: nan, status: results.OK})
		}
		t.lines[i].add(row)
		t.leftOut--
		// Theory's notes on good values are remarks, not warnings.
		if row.Note != "" && (row.Status != results.OK || row.Replications > 0) {
			if note := row.Method + ", " + string(row.Status) + ": " + row.Note; !slices.Contains(t.notes, note) {
				t.notes = append(t.notes, note)
			}
		}
	}
	return t, nil
}

type tableColumn struct {
	header string
	text   func(*line) string
	// key columns are shown only if they vary, and the others only if they hold anything.
	key bool
}

func (t *summaryTable) layout() []tableColumn {
	var columns []tableColumn
	for c, column := range t.columns {
		columns = append(columns, tableColumn{column.Name, func(l *line) string { return parameterText(l.Params[c]) }, true})
	}
	withoutExact := func(text func(*line) string) func(*line) string {
		return func(l *line) string {
			if !math.IsNaN(l.exact) {
				return ""
			}
			return text(l)
		}
	}
	return append(columns,
		tableColumn{"seed", func(l *line) string { return strconv.FormatInt(l.Seed, 10) }, true},
		tableColumn{"metric", func(l *line) string { return l.Metric }, true},
		tableColumn{"estimate", func(l *line) string { return estimateText(l.estimate) }, false},
		tableColumn{"exact", func(l *line) string { return numberText(l.exact) }, false},
		tableColumn{"at least", withoutExact(func(l *line) string { return numberText(l.low) }), false},
		tableColumn{"at most", withoutExact(func(l *line) string { return numberText(l.high) }), false},
		tableColumn{"approximation", withoutExact(func(l *line) string {
			if l.approximation == nil {
				return ""
			}
			return numberText(l.approximation.Value) + " (" + l.approximation.Method + ")"
		}), false},
		tableColumn{"status", func(l *line) string { return strings.TrimPrefix(string(l.status), string(results.OK)) }, false})
}

// printSummary shows the start of a run's summary, with a line for each point and metric.
func printSummary(out io.Writer, dir string) error {
	t, err := readTable(dir)
	if err != nil {
		return err
	}
	if len(t.lines) == 0 {
		_, err := fmt.Fprintln(out, "No method that was asked for applies to these points; 'forksweep models NAME' says when each does.")
		return err
	}
	var shown [][]string // by column, header first
	var constant []string
	for _, column := range t.layout() {
		cells := []string{column.header}
		for _, l := range t.lines {
			cells = append(cells, shortened(column.text(l)))
		}
		varies := slices.ContainsFunc(cells[2:], func(cell string) bool { return cell != cells[1] })
		twin := slices.IndexFunc(shown, func(earlier []string) bool { return slices.Equal(earlier[1:], cells[1:]) })
		switch {
		case column.key && varies && twin >= 0:
			constant = append(constant, column.header+"="+shown[twin][0])
		case varies || !column.key && cells[1] != "":
			shown = append(shown, cells)
		case cells[1] != "":
			constant = append(constant, column.header+"="+cells[1])
		}
	}
	fmt.Fprintf(out, "%s\n\n", wrapped(append([]string{t.lines[0].Model + ":"}, constant...)))
	if err := printColumns(out, shown); err != nil {
		return err
	}
	if t.leftOut > 0 {
		fmt.Fprintf(out, "… and %s of the summary; 'forksweep export' gives them all\n", usertext.Plural(t.leftOut, "more row"))
	}
	for i, note := range t.notes[:min(len(t.notes), maxNotes)] {
		if i == 0 {
			fmt.Fprintln(out)
		}
		fmt.Fprintln(out, printable(note))
	}
	return nil
}

func printColumns(out io.Writer, columns [][]string) error {
	if len(columns) == 0 {
		return nil
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for row := range columns[0] {
		for _, column := range columns {
			fmt.Fprint(w, column[row], "\t")
		}
		fmt.Fprintln(w)
	}
	err := w.Flush()
	for line := range strings.Lines(text.String()) {
		if err == nil {
			_, err = fmt.Fprintln(out, strings.TrimRight(line, " \n"))
		}
	}
	return err
}
