package measured

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// Columns with these keys give a table another meaning than one sample a row.
var (
	countColumns      = []string{"count", "counts", "n", "frequency", "freq", "weight", "weights", "occurrences", "hits", "samples", "requests", "probability", "prob", "share", "proportion", "cumulative", "cumulative_count", "doc_count"}
	percentileColumns = []string{"percentile", "percentiles", "quantile", "pct", "pctl", "percent", "percentage_served", "cdf"}
	seriesColumns     = []string{"metric", "metric_name", "series", "variable", "measurement", "field", "operation", "operation_name", "operationname", "span_name"}
	stampColumns      = []string{"timestamp", "time_stamp", "ts", "stamp", "epoch", "offset", "arrival", "arrival_time", "arrived", "start", "start_time"}

	percentileName = regexp.MustCompile(`(?i)^(.*[ _.])?(p\(?(25|50|75|9\d)[\d._]*\)?([ _].*)?|[\d.,]+ ?%( line)?|[\d.]+th (pct|percentile))$`)
	statisticName  = regexp.MustCompile(`(?i)^(avg|average|mean|median|min|max)\b`)
)

func isCountName(name string) bool { return slices.Contains(countColumns, key(name)) }

var errPercentileTable = errors.New("this looks like a table of percentiles, not of samples: " + usePercentiles + "; or take each row as a sample with all=true")

// A trend follows a column of numbers.
type trend struct {
	rows, rises, falls     int
	last, least, most, sum float64
}

func (t *trend) add(x float64) {
	switch t.rows++; {
	case t.rows == 1:
		t.least, t.most = x, x
	case x > t.last:
		t.rises++
	case x < t.last:
		t.falls++
	}
	t.last, t.least, t.most, t.sum = x, min(t.least, x), max(t.most, x), t.sum+x
}

func (t *trend) sorted() bool { return t.rises > 0 && t.falls == 0 }
func (t *trend) strictlyMonotone() bool {
	return t.rows > 1 && max(t.rises, t.falls) == t.rows-1
}

// shapeChecks find a plain table whose rows are not samples of one duration.
type shapeChecks struct {
	*scan
	count, percentile           int
	values, counts, percentiles trend
	series                      *seriesCounter
	// labelled counts the rows that start with a label such as p99.
	labelled int
}

func newShapeChecks(s *scan) *shapeChecks {
	other := func(keys []string) int {
		if column := optional(s.table, keys...); column != s.value {
			return column
		}
		return -1
	}
	s.table.want(0)
	c := &shapeChecks{scan: s, count: other(countColumns), percentile: other(percentileColumns), series: newSeriesCounter(s.table, other(seriesColumns))}
	if s.weight >= 0 {
		c.count = s.weight
	}
	return c
}

func (c *shapeChecks) observe(cells []string, x float64) {
	c.values.add(x)
	c.follow(&c.counts, cells, c.count)
	c.follow(&c.percentiles, cells, c.percentile)
	if len(c.series.columns) > 0 {
		c.series.add(cells, 1)
	}
	if c.values.rows <= firstRows && c.value > 0 && percentileName.MatchString(cells[0]) {
		c.labelled++
	}
}

func (c *shapeChecks) follow(t *trend, cells []string, column int) {
	if column >= 0 {
		if n, err := c.table.number(column, cells[column]); err == nil {
			t.add(n.Value)
		}
	}
}

// verdict refuses what all=true or another argument must settle, and warns of what is only odd.
// whole says that every row was read.
func (c *shapeChecks) verdict(whole bool) error {
	name := c.table.names()[c.value]
	switch {
	case c.All:
		return nil
	case c.isStamps(name):
		return c.stampsError(fmt.Sprintf("the values look like time stamps, not durations (from %s to %s)", formatValue(c.values.least, 0), formatValue(c.values.most, 0)))
	case c.isPercentiles():
		return errPercentileTable
	case c.isStatistic(name):
		return fmt.Errorf("column %s holds a statistic of many requests, not samples: %s; or take each row as a sample with all=true", usertext.Quote(name), usePercentiles)
	case !whole:
		return nil
	case c.series.mixed():
		return c.series.refusal("series")
	}
	v := &c.values
	if v.sorted() && v.rows >= 100 && math.Abs(v.sum/float64(v.rows)-(v.least+v.most)/2) < 0.05*(v.most-v.least) && c.weight < 0 {
		c.warn(0, "the values rise steadily, as time stamps or row numbers do; they were read as durations")
	}
	if unit := unitInName(name); unit != 0 && c.Unit != 0 && unit != c.Unit && c.withUnit == 0 {
		c.warn(0, "column %s was read in %s, as unit says, although its name says %s", usertext.Quote(name), UnitName(c.Unit), UnitName(unit))
	}
	return c.checkCounts()
}

// isStamps knows times since 1970, in any unit, by their size and narrow range, and others by their name
// and order.
func (c *shapeChecks) isStamps(name string) bool {
	v := &c.values
	epoch := v.least >= 9e8 && v.most < 1.1*v.least && (v.rises >= 3*v.falls && v.rises > 1 || v.most < 1.001*v.least && v.rows > 1)
	return epoch || v.least > 1e12 || slices.Contains(stampColumns, key(name)) && v.rises > 1 && v.rises >= 9*v.falls
}

func (c *shapeChecks) isPercentiles() bool {
	p := &c.percentiles
	return c.weight < 0 && (c.labelled >= 2 && 3*c.labelled >= c.values.rows || p.strictlyMonotone() && p.most <= 100 && min(c.values.rises, c.values.falls) == 0)
}

func (c *shapeChecks) isStatistic(name string) bool {
	return percentileName.MatchString(name) || statisticName.MatchString(name) && slices.ContainsFunc(c.table.names(), percentileName.MatchString)
}

// checkCounts looks at a column that may say how often each value was seen.
func (c *shapeChecks) checkCounts() error {
	n := &c.counts
	numbersRows := n.strictlyMonotone() && n.most-n.least == float64(n.rows-1) && n.least <= 1
	if n.rows < 2 || n.rows < c.values.rows || n.least == n.most || numbersRows {
		return nil
	}
	name := c.table.names()[c.count]
	switch {
	case strings.HasPrefix(key(name), "cumulative") && n.sorted():
		return errors.New("this looks like a histogram with cumulative counts: name its columns le and count, and leave out column and weight")
	case c.weight >= 0 && n.sorted() && c.values.sorted() && n.rows >= 3:
		c.warn(0, "the weights never fall; if they are cumulative, name the columns le and count, and leave out column and weight")
	case c.weight >= 0:
	case c.values.strictlyMonotone() || n.rises == 0 || len(named(c.table)) == 2:
		return fmt.Errorf("this looks like a histogram, in which column %s says how often each value was seen: add weight=%s, or take each row as one sample with all=true", usertext.Quote(name), name)
	default:
		c.warn(0, "each row was read as one sample; if column %s says how often it was seen, add weight=%s", usertext.Quote(name), name)
	}
	return nil
}
