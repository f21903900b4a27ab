package dist

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/forksweep/forksweep/internal/kernel"
)

type deterministic struct{ value float64 }

func (d deterministic) String() string           { return formatCall("deterministic(mean=%s)", d.value) }
func (d deterministic) Mean() float64            { return d.value }
func (d deterministic) Moment(k int) float64     { return power(d.value, k) }
func (d deterministic) Quantile(float64) float64 { return d.value }

func (d deterministic) Survival(x float64) float64 {
	if x < d.value {
		return 1
	}
	return 0
}

func (d deterministic) generator(_ seeds, scale float64) generator {
	value := kernel.Splat(scale * d.value)
	return func(dst []kernel.Vec) {
		for i := range dst {
			dst[i] = value
		}
	}
}

type uniform struct{ low, high float64 }

func (u uniform) String() string             { return formatCall("uniform(min=%s, max=%s)", u.low, u.high) }
func (u uniform) Mean() float64              { return u.Moment(1) }
func (u uniform) Quantile(p float64) float64 { return min(u.high, u.low+float64(p*(u.high-u.low))) }

// Moment expands (high^(k+1) − low^(k+1))/(high − low) into a sum, to avoid cancellation when low is
// near high.
func (u uniform) Moment(k int) float64 {
	var sum float64
	for j := range k + 1 {
		sum += float64(power(u.low, j) * power(u.high, k-j))
	}
	return float64(sum / float64(k+1))
}

func (u uniform) Survival(x float64) float64 {
	if x >= u.high {
		return 0
	}
	return min(1, (u.high-x)/(u.high-u.low))
}

func (u uniform) generator(seeds seeds, scale float64) generator {
	source := seeds.source()
	return func(dst []kernel.Vec) {
		source.Uniform(dst)
		kernel.Affine(dst, dst, scale*(u.high-u.low), scale*u.low)
	}
}

type empirical struct {
	text   string
	sorted []float64
	// moments holds the first few, which every point of a sweep asks for.
	moments [10]float64
}

// Empirical returns the law that draws one of the samples at random. Their order does not matter.
// Its text names the samples by a hash, and Parse cannot read it.
func Empirical(samples []float64) (Law, error) {
	e, err := newEmpirical(samples)
	if err != nil {
		return nil, fmt.Errorf("empirical: %w", err)
	}
	e.text = sampledText("empirical", e.sorted)
	return e, nil
}

func newEmpirical(samples []float64) (*empirical, error) {
	if len(samples) == 0 {
		return nil, errors.New("there are no samples")
	}
	for i, x := range samples {
		if !(0 <= x && x <= maxTime) {
			return nil, fmt.Errorf("sample %d must be between 0 and %g, not %g", i+1, maxTime, x)
		}
	}
	e := &empirical{sorted: slices.Clone(samples)}
	slices.Sort(e.sorted)
	for k := range e.moments {
		e.moments[k] = e.meanPower(k)
	}
	if e.Mean() < minTime {
		return nil, fmt.Errorf("the samples' mean must be at least %g, not %g", minTime, e.Mean())
	}
	return e, nil
}

// sampledText names samples, in their order, by a hash.
func sampledText(name string, samples []float64) string {
	encoded := make([]byte, 0, 8*len(samples))
	for _, x := range samples {
		encoded = binary.LittleEndian.AppendUint64(encoded, math.Float64bits(math.Abs(x)))
	}
	hash := sha256.Sum256(encoded)
	return fmt.Sprintf("%s(samples=%d, sha256=%x)", name, len(samples), hash[:8])
}

func (e *empirical) meanPower(k int) float64 {
	var sum float64
	for _, x := range e.sorted {
		sum += power(x, k)
	}
	return sum / float64(len(e.sorted))
}

func (e *empirical) String() string { return e.text }
func (e *empirical) Mean() float64  { return e.moments[1] }

func (e *empirical) Moment(k int) float64 {
	if k < len(e.moments) {
		return e.moments[k]
	}
	return e.meanPower(k)
}

func (e *empirical) Survival(x float64) float64 {
	n := len(e.sorted)
	return float64(n-sort.Search(n, func(i int) bool { return e.sorted[i] > x })) / float64(n)
}

func (e *empirical) Quantile(p float64) float64 {
	n := len(e.sorted)
	return e.sorted[sort.Search(n-1, func(i int) bool { return float64(i+1)/float64(n) >= p })]
}

func (e *empirical) generator(seeds seeds, scale float64) generator {
	source, sorted, n := seeds.source(), e.sorted, float64(len(e.sorted))
	return func(dst []kernel.Vec) {
		source.Uniform(dst)
		values := kernel.Flat(dst)
		for i, u := range values {
			values[i] = scale * sorted[int(u*n)] // u ≤ 1 − 2⁻⁵³, so the product rounds below n
		}
	}
}
