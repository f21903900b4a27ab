package dist

import (
	"fmt"
	"slices"

	"github.com/forksweep/forksweep/internal/kernel"
)

// traceStretches is into how many parts a trace's outline cuts it.
const traceStretches = 1024

// A trace replays gaps in their order, from a random one on, and round again.
type trace struct {
	// empirical is the law of one gap.
	*empirical
	gaps, outline []float64
}

// Trace returns the arrival process that replays these gaps in their order, from a random one on, and
// round again. Its text names them by a hash, and Parse cannot read it.
func Trace(gaps []float64) (Law, error) {
	one, err := newEmpirical(gaps)
	if err != nil {
		return nil, fmt.Errorf("trace: %w", err)
	}
	one.text = sampledText("trace", gaps)
	t := &trace{empirical: one, gaps: slices.Clone(gaps), outline: make([]float64, min(len(gaps), traceStretches))}
	for i := range t.outline {
		stretch := gaps[int64(i)*int64(len(gaps))/int64(len(t.outline)) : int64(i+1)*int64(len(gaps))/int64(len(t.outline))]
		for _, gap := range stretch {
			t.outline[i] += gap
		}
		t.outline[i] /= float64(len(stretch)) * one.Mean()
	}
	return t, nil
}

// Outline gives package open the number of gaps, and the mean gap in each of about equally many in a
// row, over the mean of all. The caller must not change them.
func (t *trace) Outline() (gaps int, stretches []float64) { return len(t.gaps), t.outline }

// starts draws a position for each lane.
func (t *trace) starts(seeds seeds) (at [kernel.Lanes]int) {
	uniform := kernel.NewBlock(1)
	seeds.source().Uniform(uniform)
	for lane, u := range uniform[0] {
		at[lane] = int(u * float64(len(t.gaps)))
	}
	return at
}

func (t *trace) generator(seeds seeds, scale float64) generator {
	at, gaps := t.starts(seeds), t.gaps
	return func(dst []kernel.Vec) {
		for lane, next := range &at {
			for i := range dst {
				dst[i][lane] = scale * gaps[next]
				if next++; next == len(gaps) {
					next = 0
				}
			}
			at[lane] = next
		}
	}
}

func (t *trace) sequence(seeds seeds, scale float64) generator {
	next := t.starts(seeds)[0]
	return func(dst []kernel.Vec) {
		for values := kernel.Flat(dst); len(values) > 0; {
			n := copy(values, t.gaps[next:])
			values, next = values[n:], (next+n)%len(t.gaps)
		}
		kernel.Affine(dst, dst, scale, 0)
	}
}
