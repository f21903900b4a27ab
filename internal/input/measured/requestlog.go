package measured

import (
	"errors"
	"slices"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// A requestLog is the layout of a tool that writes a row for each request or span.
type requestLog struct {
	name string
	// recognize may replace the file's table with one whose columns have the tool's names.
	recognize func(*file) bool
	// durations lists the keys of the columns that are in unit. The first that exists is the default.
	durations []string
	unit      float64
	stamps    []string
	stampUnit float64
	// prepare sets the scan's hooks, and returns any check to make after it.
	prepare func(*scan) (check func() error)
}

func (l *requestLog) matches(f *file) bool { return l.recognize(f) }

func (l *requestLog) read(r *reading) error {
	s, check, err := l.scan(r, true)
	// Transactions with no rows of their own beside them count nothing twice.
	if err == nil && s.collector.total == 0 && s.leftOut[sumOfOthers].rows > 0 {
		s, check, err = l.scan(r, false)
	}
	if err == nil && check != nil {
		err = check()
	}
	if err != nil {
		return err
	}
	return s.finish()
}

func (l *requestLog) scan(r *reading, leaveSums bool) (s *scan, check func() error, err error) {
	t := r.file.table
	r.result.Layout = l.name
	if s, err = r.newScan(t); err != nil {
		return nil, nil, err
	}
	keys, unit := l.durations, l.unit
	if r.Stamps {
		keys, unit = l.stamps, l.stampUnit
	}
	switch s.value = optional(t, keys...); {
	case r.Column != "":
		s.value, err = find(t, r.Column)
	case r.Ordered && !r.Stamps:
		err = errors.New("this is a log of requests (" + l.name + "), which has no gaps between arrivals: add stamps=true")
	case s.value < 0:
		err = errors.New("the log (" + l.name + ") has no column " + keys[0] + ": name one with column=")
	}
	if err != nil {
		return nil, nil, err
	}
	switch k := key(t.names()[s.value]); {
	case slices.Contains(keys, k):
		s.unit = unit
	case slices.Contains(l.stamps, k):
		return nil, nil, r.stampsError("column " + t.names()[s.value] + " holds time stamps, not durations")
	}
	check = l.prepare(s)
	if judge := s.judge; r.All {
		s.judge = nil
	} else {
		s.judge = func(cells []string) (reason, error) {
			why, err := judge(cells)
			// A request that failed still arrived.
			if why == failed && r.Stamps {
				why = kept
			}
			return why, err
		}
	}
	s.keepSums = !leaveSums
	return s, check, s.run()
}

// failedIf is the reason for a row whose failure is known.
func failedIf(hasFailed bool) reason {
	if hasFailed {
		return failed
	}
	return kept
}

// judgeStatus fails an HTTP status of 400 or more, and a request that got none.
func (s *scan) judgeStatus(cells []string, column int) reason {
	if column < 0 {
		return kept
	}
	status, err := s.table.number(column, cells[column])
	return failedIf(err != nil || status.Value < 100 || status.Value >= 400)
}

// notePooled counts the requests by a column, and has the layout's name say how many were pooled.
func (s *scan) notePooled(column int, plural string) (counter *seriesCounter, note func() error) {
	counter = newSeriesCounter(s.table, column)
	s.observe = func(cells []string, _ float64) { counter.add(cells, 1) }
	return counter, func() error {
		if counter.mixed() {
			s.result.Layout += " with " + counter.describe(plural) + " pooled"
		}
		return nil
	}
}

// layoutColumns are the keys by which the header of a known layout is found below a title.
var layoutColumns = []string{
	"timestamp", "elapsed", "label", "responsecode", "success", "metric_name", "metric_value",
	"response_time", "status_code", "request_count", "average_response_time", "total_request_count", "le", "count",
}

func isLayoutColumn(name string) bool {
	return len(name) < 40 && slices.Contains(layoutColumns, key(name))
}

// nameColumns gives names to the columns of a text table with no header, if its first row fits.
// namesFor returns nil if it does not.
func (f *file) nameColumns(namesFor func(first []string) []string) bool {
	d, ok := f.table.(*delimited)
	if !ok {
		return false
	}
	bare := newDelimited(d.WithoutHeader())
	for row, err := range bare.rows() {
		if err != nil {
			break
		}
		names := namesFor(row.Cells)
		if names == nil {
			break
		}
		bare.given = make([]string, len(row.Cells))
		copy(bare.given, names)
		f.table = bare
		return true
	}
	return false
}

// isAtLeast reports whether a cell is a number of at least this size.
func isAtLeast(cell string, least float64) bool {
	n, err := usertext.ParseNumber(cell, usertext.Point)
	return err == nil && n.Value >= least
}
