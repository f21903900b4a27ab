package measured

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// A reason is why a row is left out.
type reason int

const (
	kept reason = iota
	otherMetric
	notChosen
	failed
	sumOfOthers
	missing
	unitsRow
	repeatedHeader
	reasons
)

var reasonTexts = [reasons]string{
	otherMetric: "of other metrics", notChosen: "not chosen by where", failed: "failed", sumOfOthers: "summing others",
	missing: "with no value", unitsRow: "of units", repeatedHeader: "repeating the header",
}

// A tally counts the rows that were left out for one reason.
type tally struct {
	rows      int64
	firstLine int
	largest   float64
}

// A scan goes through a table that has a measurement in each row.
type scan struct {
	*reading
	table         table
	value, weight int
	filter        *filter
	// unit is what the layout says the values are in, or 0.
	unit float64
	// The layout's hooks may be nil. A row that is not relevant is of another metric.
	relevant func(cells []string) bool
	judge    func(cells []string) (reason, error)
	observe  func(cells []string, x float64)
	// keepSums asks judge to take a row that sums others like any other.
	keepSums bool

	collector *collector
	leftOut   [reasons]tally
	rows      int
	// withUnit and bare are the first lines of a value that has its unit with it, and that has none.
	withUnit, bare int
	totals         totalsRow
}

// newScan prepares the filter and the weights. The layout sets the value's column.
func (r *reading) newScan(t table) (s *scan, err error) {
	s = &scan{reading: r, table: t, weight: -1, collector: newCollector(r.MaxValues, r.Weight != "")}
	if r.Weight != "" {
		if s.weight, err = find(t, r.Weight); err != nil {
			return nil, err
		}
	}
	s.filter, err = newFilter(t, r.Where)
	return s, err
}

func (s *scan) run() error {
	if s.value == s.weight {
		return errors.New("column and weight are the same column")
	}
	s.result.Column = s.table.names()[s.value]
	for row, err := range s.table.rows() {
		if err != nil {
			return err
		}
		if err := s.take(row); err != nil {
			if _, located := err.(*sheet.Error); located {
				return err
			}
			return errorAt(row.Line, "%v", err)
		}
	}
	if s.totals.line > 0 && s.file.format == "" {
		return errorAt(s.totals.line, "this looks like a row of totals, which would be taken for a sample: delete it")
	}
	return nil
}

func (s *scan) take(row sheet.Row) error {
	cell := row.Cells[s.value]
	s.rows++
	switch {
	case cell == s.result.Column && s.table.headerLine() > 0 && slices.Equal(row.Cells, s.table.names()):
		s.leaveOut(repeatedHeader, row, 0)
		return nil
	case s.rows == 1 && parseUnitCell(cell) != 0:
		s.unit = parseUnitCell(cell)
		s.leaveOut(unitsRow, row, 0)
		return nil
	case s.relevant != nil && !s.relevant(row.Cells):
		s.leaveOut(otherMetric, row, 0)
		return nil
	}
	if chosen, err := s.filter.passes(row); !chosen {
		s.leaveOut(notChosen, row, 0)
		return err
	}
	if isMissing(cell) || s.weight >= 0 && isMissing(row.Cells[s.weight]) {
		s.leaveOut(missing, row, 0)
		return nil
	}
	x, err := s.parse(cell, row.Line)
	if err != nil {
		return err
	}
	if s.totals.see(row); s.judge != nil && s.totals.line != row.Line {
		if why, err := s.judge(row.Cells); why != kept || err != nil {
			s.leaveOut(why, row, x)
			return err
		}
	}
	return s.keep(row, x)
}

func (s *scan) keep(row sheet.Row, x float64) (err error) {
	weight := 1.0
	if s.weight >= 0 {
		if weight, err = nonNegative(s.table, s.weight, row.Cells[s.weight], "a weight"); err != nil || weight == 0 {
			return err
		}
	}
	if s.Ordered && len(s.collector.values) == s.MaxValues {
		return fmt.Errorf("there are more values than the limit of %d: choose a part with where", s.MaxValues)
	}
	if s.collector.add(x, weight); s.observe != nil {
		s.observe(row.Cells, x)
	}
	return nil
}

func (s *scan) leaveOut(why reason, row sheet.Row, x float64) {
	t := &s.leftOut[why]
	t.rows, t.firstLine, t.largest = t.rows+1, cmp.Or(t.firstLine, row.Line), max(t.largest, x)
}

// parse reads a value. Those that have their own units are converted to one: the request's, or else ms.
func (s *scan) parse(cell string, line int) (float64, error) {
	if s.Stamps {
		if x, ok := parseDate(cell); ok {
			s.unit = second
			return x, nil
		}
	}
	if d, ok := s.table.(*delimited); ok && d.Header.Line == 0 && len(d.Header.Cells) == 1 && strings.Contains(cell, ",") {
		return 0, fmt.Errorf("%s may be several columns or a number with a comma: give the column's position, as in column=2, or add a header row", usertext.Quote(cell))
	}
	number, unit := splitUnit(cell)
	x, err := nonNegative(s.table, s.value, number, "a time")
	switch {
	case err != nil && isDate(cell) && s.Stamps:
		return 0, fmt.Errorf("%s is not a time stamp that can be read: write it as 2030-03-17 17:00:00.250", usertext.Quote(cell))
	case err != nil && isDate(cell):
		return 0, s.stampsError(usertext.Quote(cell) + " is a time stamp, not a duration")
	case err != nil:
		return 0, err
	case unit != 0:
		s.unit = cmp.Or(s.unit, s.Unit, millisecond)
		s.withUnit, x = cmp.Or(s.withUnit, line), convert(x, unit, s.unit)
	case x != 0:
		s.bare = cmp.Or(s.bare, line)
	}
	if s.withUnit > 0 && s.bare > 0 {
		return 0, errorAt(s.withUnit, "this value has a unit and others have none: give every value its unit, or none")
	}
	return x, nil
}

func (r *reading) stampsError(finding string) error {
	if r.Ordered {
		return errors.New(finding + ": add stamps=true")
	}
	return errors.New(finding + ": name a column of durations, or for arrivals write trace(file=…, stamps=true)")
}

// finish fills in the result.
func (s *scan) finish() error {
	if err := s.setUnit(s.unit); err != nil {
		return err
	}
	var omissions []string
	for why, t := range s.leftOut {
		if t.rows > 0 {
			s.result.LeftOut = append(s.result.LeftOut, Omission{Reason: reasonTexts[why], Rows: t.rows})
			omissions = append(omissions, usertext.Plural(t.rows, "row")+" "+reasonTexts[why])
		}
	}
	switch {
	case s.collector.total > 0:
	case s.leftOut[failed].rows > 0:
		return fmt.Errorf("no samples are left: %s; all=true takes failed requests too", strings.Join(omissions, ", "))
	case omissions != nil:
		return fmt.Errorf("no samples are left: %s", strings.Join(omissions, ", "))
	default:
		return errorAt(s.table.headerLine(), "there are no samples below the header")
	}
	s.warnOfOmissions()
	s.collector.finish(&s.result)
	return nil
}

func (s *scan) warnOfOmissions() {
	if t := s.leftOut[failed]; t.rows > 0 {
		s.warn(0, "left out %s, the longest of %s; timeouts are among the failures, and all=true takes them",
			usertext.Plural(t.rows, "failed request"), formatValue(t.largest, s.result.Unit))
	}
	if t := s.leftOut[sumOfOthers]; t.rows > 0 && !s.Stamps {
		s.warn(0, "left out %s, the longest of %s, since a transaction sums other rows; all=true takes them",
			usertext.Plural(t.rows, "transaction"), formatValue(t.largest, s.result.Unit))
	}
	if t := s.leftOut[missing]; t.rows > 0 && s.file.format == "" {
		s.warn(t.firstLine, "skipped the empty cells, NA and NaN of column %s (%d, the first here)", usertext.Quote(s.result.Column), t.rows)
	} else if t.rows > 0 {
		s.warn(0, "skipped %s with no value of %s", usertext.Plural(t.rows, "record"), usertext.Quote(s.result.Column))
	}
}

var totalLabels = []string{"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "somme"}

// A totalsRow finds totals at the end of a table. A label that stands anywhere else is a category.
type totalsRow struct {
	// line is that of the first row of totals, or −1 once there can be none.
	line, rows int
}

func (t *totalsRow) see(row sheet.Row) {
	label := strings.TrimSuffix(row.Cells[0], ":")
	isTotal := label > "9" && slices.ContainsFunc(totalLabels, func(word string) bool { return strings.EqualFold(word, label) })
	switch t.rows++; {
	case isTotal && t.line == 0 && t.rows > 1:
		t.line = row.Line
	case isTotal && t.line == 0, !isTotal && t.line > 0:
		t.line = -1
	}
}
