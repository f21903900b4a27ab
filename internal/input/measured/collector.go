package measured

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
)

// keptBits is how much of a value's mantissa tells its bin, which is then at most 0.025% wide.
const keptBits = 12

// A collector gathers values in bounded memory. Past its limit it keeps narrow bins, each with the
// mean of its values, so the overall mean stays exact.
type collector struct {
	limit    int
	weighted bool

	values, weights []float64
	bins            map[uint64]*weightedSum
	total           float64
	fractional      bool // some weight is no count
}

type weightedSum struct{ weight, sum, least, most float64 }

func newCollector(limit int, weighted bool) *collector {
	if weighted {
		limit = min(limit, 1_000_000) // each becomes a bin, which takes more room
	}
	return &collector{limit: limit, weighted: weighted}
}

func (c *collector) add(x, weight float64) {
	c.total, c.fractional = c.total+weight, c.fractional || weight != math.Floor(weight)
	if c.bins == nil && len(c.values) == c.limit {
		c.bins = map[uint64]*weightedSum{}
		for i, earlier := range c.values {
			c.addToBin(earlier, c.weight(i))
		}
		c.values, c.weights = nil, nil
	}
	if c.bins != nil {
		c.addToBin(x, weight)
	} else if c.values = append(c.values, x); c.weighted {
		c.weights = append(c.weights, weight)
	}
}

func (c *collector) weight(i int) float64 {
	if c.weighted {
		return c.weights[i]
	}
	return 1
}

func (c *collector) addToBin(x, weight float64) {
	// Far smaller and larger values than any law takes share a bin each, which bounds the bins' number.
	index := math.Float64bits(min(max(x, 1e-15), 1e15)) >> (52 - keptBits)
	b := c.bins[index]
	if b == nil {
		b = &weightedSum{least: x, most: x}
		c.bins[index] = b
	}
	b.weight, b.sum = b.weight+weight, b.sum+float64(weight*x)
	b.least, b.most = min(b.least, x), max(b.most, x)
}

// finish sets a result's count, and its values or bins.
func (c *collector) finish(result *Result) {
	if !c.fractional && c.total < 1<<53 {
		result.Count = int64(c.total)
	}
	if c.bins == nil && !c.weighted {
		result.Values = c.values
		return
	}
	// Cumulative holds each bin's own weight until they are in order.
	var bins []dist.Bin
	for i, x := range c.values {
		bins = append(bins, dist.Bin{Low: x, High: x, Cumulative: c.weights[i]})
	}
	for b := range maps.Values(c.bins) {
		mean := min(max(b.sum/b.weight, b.least), b.most)
		bins = append(bins, dist.Bin{Low: mean, High: mean, Cumulative: b.weight})
	}
	slices.SortStableFunc(bins, func(a, b dist.Bin) int { return cmp.Compare(a.Low, b.Low) })
	for i := 1; i < len(bins); i++ {
		bins[i].Cumulative += bins[i-1].Cumulative
	}
	if result.Bins = bins; c.bins != nil {
		result.Layout += ", gathered in bins 0.025% wide"
	}
}
