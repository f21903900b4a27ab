package dist

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/forksweep/forksweep/internal/kernel"
)

// A Bin is a range of a histogram, in which times are uniform. Where Low equals High it is one value.
type Bin struct {
	Low, High float64
	// Cumulative is the weight of this bin and of all before it.
	Cumulative float64
}

type histogram struct {
	text string
	bins []Bin // Cumulative ends at 1
	// guide[i] is the first bin that can hold a uniform variate of i/len(guide) or more (Chen and Asau, 1974).
	guide   []int32
	moments [9]float64
}

// Histogram returns the law of weighted bins, which must be in rising order and may not overlap.
// As for Empirical, its text names them by a hash, and Parse cannot read it.
func Histogram(bins []Bin) (Law, error) {
	h, hash := &histogram{}, sha256.New()
	var last Bin
	for i, b := range bins {
		switch {
		case !(0 <= b.Low && b.Low <= b.High && b.High <= maxTime):
			return nil, fmt.Errorf("empirical: bin %d must lie between 0 and %g, not from %g to %g", i+1, maxTime, b.Low, b.High)
		case b.Low < last.High || !(last.Cumulative <= b.Cumulative && b.Cumulative <= math.MaxFloat64):
			return nil, fmt.Errorf("empirical: bin %d is out of order, or its weight is negative or not finite", i+1)
		}
		if b.Cumulative > last.Cumulative {
			h.bins = append(h.bins, b)
		}
		last = b
	}
	if len(h.bins) == 0 {
		return nil, errors.New("empirical: no value has any weight")
	}
	var encoded [24]byte
	for i := range h.bins {
		b := &h.bins[i]
		b.Cumulative /= last.Cumulative
		for j, x := range [...]float64{b.Low, b.High, b.Cumulative} {
			binary.LittleEndian.PutUint64(encoded[8*j:], math.Float64bits(x))
		}
		hash.Write(encoded[:])
	}
	h.text = fmt.Sprintf("empirical(bins=%d, sha256=%x)", len(h.bins), hash.Sum(nil)[:8])
	for k := range h.moments {
		h.moments[k] = h.meanPower(k)
	}
	if h.Mean() < minTime {
		return nil, fmt.Errorf("empirical: the samples' mean must be at least %g, not %g", minTime, h.Mean())
	}
	h.makeGuide()
	return h, nil
}

func (h *histogram) makeGuide() {
	size := 256 // a power of two, so that u × size is exact
	for size < len(h.bins) {
		size *= 2
	}
	h.guide = make([]int32, size)
	bin := 0
	for i := range h.guide {
		for h.bins[bin].Cumulative <= float64(i)/float64(size) {
			bin++
		}
		h.guide[i] = int32(bin)
	}
}

// below is the chance of the bins before bin i.
func (h *histogram) below(i int) float64 {
	if i == 0 {
		return 0
	}
	return h.bins[i-1].Cumulative
}

func (h *histogram) meanPower(k int) float64 {
	var sum float64
	for i, b := range h.bins {
		sum += float64((b.Cumulative - h.below(i)) * uniform{low: b.Low, high: b.High}.Moment(k))
	}
	return sum
}

func (h *histogram) String() string { return h.text }
func (h *histogram) Mean() float64  { return h.moments[1] }

func (h *histogram) Moment(k int) float64 {
	if k < len(h.moments) {
		return h.moments[k]
	}
	return h.meanPower(k)
}

func (h *histogram) Survival(x float64) float64 {
	i := sort.Search(len(h.bins), func(i int) bool { return h.bins[i].High > x })
	if i == len(h.bins) {
		return 0
	}
	b := h.bins[i]
	return 1 - b.Cumulative + float64((b.Cumulative-h.below(i))*uniform{low: b.Low, high: b.High}.Survival(x))
}

func (h *histogram) Quantile(p float64) float64 {
	return h.within(sort.Search(len(h.bins)-1, func(i int) bool { return h.bins[i].Cumulative >= p }), p)
}

// within is the quantile of a chance p that falls in bin i.
func (h *histogram) within(i int, p float64) float64 {
	b, below := &h.bins[i], h.below(i)
	if p >= b.Cumulative {
		return b.High
	}
	return uniform{low: b.Low, high: b.High}.Quantile((p - below) / (b.Cumulative - below))
}

func (h *histogram) generator(seeds seeds, scale float64) generator {
	source, size := seeds.source(), float64(len(h.guide))
	return func(dst []kernel.Vec) {
		source.Uniform(dst)
		values := kernel.Flat(dst)
		for i, u := range values {
			bin := int(h.guide[int(u*size)])
			for h.bins[bin].Cumulative <= u { // u < 1, where the last bin ends
				bin++
			}
			values[i] = scale * h.within(bin, u)
		}
	}
}
