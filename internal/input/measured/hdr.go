package measured

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// hdrLayout is the percentile distribution that HdrHistogram prints, as text or CSV, alone or in the
// report of wrk2.
type hdrLayout struct{}

var (
	// hdrHeader matches a line with the three names in any order, as whole words.
	hdrHeader = regexp.MustCompile(`(?im)^.*\b(value\b.*\bpercentile\b.*\btotal[ _]?count|value\b.*\btotal[ _]?count\b.*\bpercentile|` +
		`total[ _]?count\b.*\b(value\b.*\bpercentile|percentile\b.*\bvalue)|percentile\b.*\b(value\b.*\btotal[ _]?count|total[ _]?count\b.*\bvalue))\b.*$`)
	hdrMean   = regexp.MustCompile(`(?i)^#\[Mean[\s\p{Zs}]*=[\s\p{Zs}]*(\d[\d.,]*)[,\p{Zs}]`)
	hdrTotal  = regexp.MustCompile(`(?i)Total.count[\s\p{Zs}]*=[\s\p{Zs}]*(\d+)`)
	wrk2Prose = regexp.MustCompile(`(?i)Detailed.Percentile.spectrum`)
)

func (hdrLayout) matches(f *file) bool { return f.format == "" && hdrHeader.MatchString(f.head()) }

// An hdrTable holds one distribution as it is written.
type hdrTable struct {
	rows        []hdrRow
	mean, total string
}

type hdrRow struct {
	line                     int
	value, percentile, count string
}

func (hdrLayout) read(r *reading) error {
	unit := 0.0
	if r.result.Layout = "HdrHistogram"; wrk2Prose.MatchString(r.file.head()) {
		r.result.Layout, unit = "wrk2 report", millisecond
	}
	if r.Weight != "" || r.Column != "" && key(r.Column) != "value" && r.Column != "1" {
		return r.refuseColumns()
	}
	tables, err := readHDRTables(r.file)
	if err != nil {
		return err
	}
	t, err := r.chooseHDRTable(tables, unit != 0)
	if err != nil {
		return err
	}
	bins, mean, err := t.bins()
	if err != nil {
		return err
	}
	r.setBins(bins, bins[len(bins)-1].Cumulative, mean)
	return r.setUnit(unit)
}

func readHDRTables(f *file) (tables []*hdrTable, _ error) {
	header, separator := hdrHeader.FindString(f.head()), ' '
	if i := strings.IndexAny(strings.TrimRight(strings.TrimLeft(header, "\t"), "\t;|,"), "\t;|,"); i >= 0 {
		separator = rune(strings.TrimLeft(header, "\t")[i])
	}
	var t *hdrTable
	var value, percentile, count, rows int
	for row, err := range sheet.Records(f.text.Reader(), separator) {
		if err != nil {
			return nil, err
		}
		if rows++; rows > maxBuckets {
			return nil, fmt.Errorf("the histogram has more rows than the limit of %d", maxBuckets)
		}
		cells, line := row.Cells, strings.TrimSpace(strings.Join(row.Cells, " "))
		if separator == ' ' {
			cells = strings.Fields(line) // no-break spaces too
		}
		switch {
		case strings.ContainsAny(line, "Vv") && hdrHeader.MatchString(line):
			value, percentile, count = indexOfKey(cells, "value"), indexOfKey(cells, "percentile"), max(indexOfKey(cells, "totalcount"), indexOfKey(cells, "total_count"))
			if min(value, percentile, count) < 0 {
				return nil, errorAt(row.Line, "the header needs the columns Value, Percentile and TotalCount")
			}
			t = new(hdrTable)
			tables = append(tables, t)
		case t == nil:
		case hdrMean.MatchString(line):
			t.mean = strings.TrimSuffix(hdrMean.FindStringSubmatch(line)[1], ",")
		case hdrTotal.MatchString(line):
			t.total = hdrTotal.FindStringSubmatch(line)[1]
		case t.mean != "" || line[0] == '#': // the table has ended, and wrk2's prose goes on
		case len(cells) <= max(value, percentile, count):
			return nil, errorAt(row.Line, "the row does not have a value, a percentile and a total count")
		default:
			t.rows = append(t.rows, hdrRow{row.Line, cells[value], cells[percentile], cells[count]})
		}
	}
	if tables == nil {
		return nil, errors.New("the header of the HdrHistogram table cannot be read: save the file as the tool wrote it")
	}
	return tables, nil
}

// chooseHDRTable applies where, whose one column is the table's number. wrk2 prints a second table
// without its correction for requests that were sent late.
func (r *reading) chooseHDRTable(tables []*hdrTable, isWrk2 bool) (*hdrTable, error) {
	numbers := newMemoryTable("table")
	for i := range tables {
		numbers.content = append(numbers.content, sheet.Row{Cells: []string{fmt.Sprint(i + 1)}})
	}
	filter, err := newFilter(numbers, r.Where)
	if err != nil {
		return nil, err
	}
	var chosen []*hdrTable
	for i, row := range numbers.content {
		if passes, err := filter.passes(row); err != nil {
			return nil, err
		} else if passes {
			chosen = append(chosen, tables[i])
		}
	}
	if len(tables) == 2 && isWrk2 && filter == nil {
		r.warn(0, `read the first of two tables, which wrk2 corrects for requests sent late; where="table == 2" reads the uncorrected one`)
	} else if len(chosen) != 1 {
		return nil, fmt.Errorf(`the file has %s: choose one, as in where="table == 1"`, usertext.Plural(int64(len(tables)), "table"))
	}
	return chosen[0], nil
}

// bins takes the differences of the total counts as weights. With a mean to fit, a row's weight is spread
// down to the row before. Without one it stays at the row's value, which errs on the long side.
func (t *hdrTable) bins() (bins []dist.Bin, mean float64, err error) {
	mark := usertext.Point
	if slices.ContainsFunc(t.rows, func(row hdrRow) bool { return strings.Contains(row.percentile, ",") }) {
		mark = usertext.Comma
	}
	parse := func(cell string) float64 {
		n, parseErr := usertext.ParseNumber(cell, mark)
		if err == nil && (parseErr != nil || n.Value < 0) {
			err = fmt.Errorf("%s is not a number of zero or more", usertext.Quote(cell))
		}
		return n.Value + 0
	}
	var last dist.Bin
	var percentile float64
	for i, row := range t.rows {
		b := dist.Bin{High: parse(row.value), Cumulative: parse(row.count)}
		if b.Low, percentile = b.High, parse(row.percentile); i > 0 && t.mean != "" {
			b.Low = last.High
		}
		if err == nil && (b.High < last.High || b.Cumulative < last.Cumulative) {
			err = errors.New("the value or the total count is less than in the row before: keep the rows in the order that the tool wrote")
		}
		if err != nil {
			return nil, 0, errorAt(row.line, "%v", err)
		}
		bins, last = append(bins, b), b
	}
	if mean = math.NaN(); t.mean != "" {
		mean = parse(t.mean)
	}
	switch {
	case last.Cumulative == 0:
		return nil, 0, errors.New("the histogram has no samples")
	case percentile < 1 || t.total != "" && parse(t.total) != last.Cumulative:
		return nil, 0, errorAt(t.rows[len(t.rows)-1].line, "the histogram is cut short: its last row must have percentile 1 and the total count")
	}
	return bins, mean, err
}
