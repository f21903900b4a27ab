package measured

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// bucketLayout is a table of Prometheus's buckets: le, a cumulative count, and any labels.
type bucketLayout struct{}

func (bucketLayout) matches(f *file) bool { return f.has("le") && bucketCounts(f.table) >= 0 }

func bucketCounts(t table) int {
	return optional(t, append(slices.Clone(countColumns), "value", "total", "cum")...)
}

func (bucketLayout) read(r *reading) error {
	r.result.Layout = "cumulative buckets"
	t := r.file.table
	b := bucketReader{reading: r, table: t, bound: optional(t, "le"), count: bucketCounts(t), metric: -1}
	for _, given := range []struct {
		name   string
		column int
	}{{r.Column, b.bound}, {r.Weight, b.count}} {
		if column, err := find(t, given.name); given.name != "" && (err != nil || column != given.column) {
			return r.refuseColumns()
		}
	}
	if _, err := b.read(); err != nil {
		return err
	}
	return r.setUnit(0)
}

// sumBound stands for le in the row that holds a series' sum.
const sumBound = "(sum)"

// A bucketReader reads series of cumulative counts. Every column but two is a label.
type bucketReader struct {
	*reading
	table                table
	bound, count, metric int
}

// A bucketSeries maps each upper bound to its cumulative count.
type bucketSeries struct {
	cells  []string
	counts map[float64]float64
	sum    float64 // or NaN
}

func (s *bucketSeries) bounds() []float64 { return slices.Sorted(maps.Keys(s.counts)) }

// read returns the name of the metric, if the table has one.
func (b *bucketReader) read() (metric string, _ error) {
	var labels []int
	for column, name := range b.table.names() {
		if b.table.want(column); column != b.bound && column != b.count && name != "" && !sheet.IsRemark(name) && !slices.Contains(indexColumns, key(name)) {
			labels = append(labels, column)
		}
	}
	all, err := b.gather(labels)
	if err != nil {
		return "", err
	}
	mix, metrics := newSeriesCounter(b.table, labels...), newSeriesCounter(b.table, b.metric)
	var pooled *bucketSeries
	for _, s := range all {
		if len(s.counts) == 0 {
			continue
		}
		if total := slices.Max(slices.Collect(maps.Values(s.counts))); total > 0 {
			mix.add(s.cells, total)
			metrics.add(s.cells, total)
			var poolErr error
			pooled, poolErr = pool(pooled, s)
			err = cmp.Or(err, poolErr)
		}
	}
	switch {
	case pooled == nil && b.Where != "":
		return "", errors.New("where chooses no series that has samples")
	case pooled == nil:
		return "", errors.New("no series has any samples")
	case metrics.mixed():
		return "", fmt.Errorf("the file has %s: choose one, such as %s", metrics.describe("histograms"), metrics.choices())
	case mix.mixed() && !b.All:
		return "", mix.refusal("series")
	case err != nil:
		return "", err
	case mix.mixed():
		b.result.Layout += " with " + mix.describe("series") + " pooled"
	}
	return cellAt(pooled.cells, b.metric), b.fit(pooled)
}

// gather returns the series that where chooses, in the file's order.
func (b *bucketReader) gather(labels []int) (all []*bucketSeries, _ error) {
	filter, err := newFilter(b.table, b.Where)
	if err != nil {
		return nil, err
	}
	byLabels := map[string]*bucketSeries{}
	var others, taken int64
	for row, err := range b.table.rows() {
		if err != nil {
			return nil, err
		}
		if passes, err := filter.passes(row); err != nil {
			return nil, err
		} else if !passes {
			others++
			continue
		}
		if taken++; taken > maxBuckets {
			return nil, fmt.Errorf("there are more buckets than the limit of %d: choose a series with where", maxBuckets)
		}
		var joined strings.Builder
		for _, column := range labels {
			joined.WriteString(row.Cells[column] + "\x00")
		}
		s := byLabels[joined.String()]
		if s == nil {
			s = &bucketSeries{cells: slices.Clone(row.Cells), counts: map[float64]float64{}, sum: math.NaN()}
			byLabels[joined.String()], all = s, append(all, s)
		}
		if err := b.add(s, row.Cells); err != nil {
			return nil, errorAt(row.Line, "%v", err)
		}
	}
	if others > 0 {
		b.result.LeftOut = []Omission{{Reason: reasonTexts[notChosen], Rows: others}}
	}
	return all, nil
}

func (b *bucketReader) add(s *bucketSeries, cells []string) error {
	count, err := nonNegative(b.table, b.count, cells[b.count], "a count")
	if cells[b.bound] == sumBound {
		if err == nil {
			s.sum = count
		}
		return nil
	}
	bound := math.Inf(1)
	if word := strings.ToLower(strings.TrimPrefix(cells[b.bound], "+")); err == nil && word != "inf" && word != "infinity" {
		bound, err = nonNegative(b.table, b.bound, cells[b.bound], "a time")
	}
	if _, twice := s.counts[bound]; twice && err == nil {
		return fmt.Errorf("the series has le=%s twice: keep one scrape", cells[b.bound])
	}
	s.counts[bound] = count
	return err
}

// pool adds a series to a sum of others, which may be nil.
func pool(pooled, s *bucketSeries) (*bucketSeries, error) {
	if pooled == nil {
		return s, nil
	}
	if !slices.Equal(pooled.bounds(), s.bounds()) {
		return pooled, errors.New("the series have different buckets, and cannot be pooled: choose one with where")
	}
	for bound, count := range s.counts {
		pooled.counts[bound] += count
	}
	pooled.sum += s.sum
	return pooled, nil
}

func (b *bucketReader) fit(s *bucketSeries) error {
	var bins []dist.Bin
	var last dist.Bin
	var beyond float64
	for _, bound := range s.bounds() {
		bin := dist.Bin{Low: last.High, High: bound, Cumulative: s.counts[bound]}
		if bin.Cumulative < last.Cumulative {
			return fmt.Errorf("the count falls at le=%g, so the counts are not cumulative: for a count of each value, rename column le and add weight=", bound)
		}
		if math.IsInf(bound, 1) {
			bin.High, beyond = bin.Low, bin.Cumulative-last.Cumulative
		}
		bins, last = append(bins, bin), bin
	}
	if _, whole := s.counts[math.Inf(1)]; !whole && b.metric >= 0 {
		return errors.New(`the histogram is cut short: it has no bucket le="+Inf"`)
	}
	mean := s.sum / last.Cumulative
	if beyond > 0 {
		// They stay at the last bound, unless the sum shows that they lie further out.
		top := &bins[len(bins)-1]
		if excess := s.sum - float64(meanAt(bins, 0.5)*last.Cumulative); excess > 0 {
			top.High += float64(2 * excess / beyond)
		}
		b.warn(0, "%s of %s samples lie above the last bucket, so the tail is unknown; they were put from %.4g to %.4g",
			usertext.Count(int64(beyond)), usertext.Count(int64(last.Cumulative)), top.Low, top.High)
	}
	if first := bins[0]; math.IsNaN(mean) && first.Cumulative > last.Cumulative/2 {
		b.warn(0, "most samples lie in the first bucket and there is no sum, so the mean may be far off")
	}
	b.setBins(bins, last.Cumulative, mean)
	return nil
}
