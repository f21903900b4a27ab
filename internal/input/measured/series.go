package measured

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// maxSeries bounds the memory of a seriesCounter.
const maxSeries = 1000

// A seriesCounter counts rows by their cells in some columns, to find a mix of series or operations.
type seriesCounter struct {
	names   []string
	columns []int
	series  []*series
	byCells map[string]*series
	joined  []byte
}

type series struct {
	cells []string
	count float64
}

// newSeriesCounter ignores a column of −1.
func newSeriesCounter(t table, columns ...int) *seriesCounter {
	c := &seriesCounter{byCells: map[string]*series{}}
	for _, column := range columns {
		if column >= 0 {
			c.names, c.columns = append(c.names, key(t.names()[column])), append(c.columns, column)
		}
	}
	return c
}

func (c *seriesCounter) add(cells []string, count float64) {
	c.joined = c.joined[:0]
	for _, column := range c.columns {
		c.joined = append(append(c.joined, cells[column]...), 0)
	}
	s := c.byCells[string(c.joined)]
	if s == nil {
		if len(c.byCells) >= 2*maxSeries || len(c.series) == maxSeries {
			return
		}
		s = c.seriesOf(cells)
		c.byCells[string(c.joined)] = s
	}
	s.count += count
}

// seriesOf finds or makes the series of a new spelling. Spellings that where cannot tell apart are one.
func (c *seriesCounter) seriesOf(cells []string) *series {
	s := new(series)
	for _, column := range c.columns {
		s.cells = append(s.cells, strings.Clone(usertext.Plain(cells[column])))
	}
	if i := slices.IndexFunc(c.series, func(other *series) bool { return slices.EqualFunc(other.cells, s.cells, strings.EqualFold) }); i >= 0 {
		return c.series[i]
	}
	c.series = append(c.series, s)
	return s
}

func (c *seriesCounter) mixed() bool { return len(c.series) > 1 }

// describe says how many series there are, as in "3 operations".
func (c *seriesCounter) describe(plural string) string {
	if len(c.series) == maxSeries {
		return fmt.Sprintf("%s or more %s", usertext.Count(maxSeries), plural)
	}
	return fmt.Sprintf("%d %s", len(c.series), plural)
}

// choices lists the conditions that choose the largest series.
func (c *seriesCounter) choices() string {
	const listed = 3
	slices.SortStableFunc(c.series, func(a, b *series) int { return cmp.Compare(b.count, a.count) })
	var choices []string
	for _, s := range c.series[:min(len(c.series), listed)] {
		choices = append(choices, fmt.Sprintf(`where="%s" (%s)`, c.condition(s), usertext.Count(int64(s.count))))
	}
	return strings.Join(choices, ", ")
}

var quoteEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`, `"`, `\x22`, "\n", `\n`)

// condition names the columns, from the first, that it takes to tell a series from the others.
func (c *seriesCounter) condition(s *series) string {
	var tests []string
	alike := slices.Clone(c.series)
	for i, name := range c.names {
		before := len(alike)
		if alike = slices.DeleteFunc(alike, func(other *series) bool { return !strings.EqualFold(other.cells[i], s.cells[i]) }); len(alike) < before || len(c.series) == 1 {
			tests = append(tests, fmt.Sprintf("%s == '%.200s'", name, quoteEscapes.Replace(s.cells[i])))
		}
	}
	return strings.Join(tests, " and ")
}

// refusal is the error for a mix.
func (c *seriesCounter) refusal(plural string) error {
	return fmt.Errorf("the file mixes %s: choose one, such as %s; or pool them with all=true", c.describe(plural), c.choices())
}
