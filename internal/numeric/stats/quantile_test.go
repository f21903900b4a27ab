package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func groupOf(values []float64) Group {
	s := NewSketch()
	defer s.Release()
	s.AddAll(values)
	return Group{Sketch: s.Pack(), Length: float64(len(values))}
}

func TestQuantilesAreWithinATenthOfAPercentOfTheSortedValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var groups []Group
	var all []float64
	for g := range 10 {
		values := make([]float64, 10_000)
		for i := range values {
			values[i] = math.Exp(float64(g-5) + 4*rng.NormFloat64()) // the groups differ, so only pooling is right
		}
		groups, all = append(groups, groupOf(values)), append(all, values...)
	}
	slices.Sort(all)
	ps := []float64{1.0 / 128, 0.5, 1 - 1.0/128, 1 - 1.0/8192}
	for i, p := range ps {
		q := Pool(groups).Quantile(p, 0.95, false)
		want := all[int(math.Ceil(ps[i]*float64(len(all))))-1]
		near(t, "quantile", q.Value, want, 0.001*want)
	}
}

func TestQuantileIntervalsCover(t *testing.T) {
	const runs = 300
	rng, covered := rand.New(rand.NewPCG(3, 4)), 0.0
	values := make([]float64, 1000)
	for range runs {
		groups := make([]Group, 12)
		for g := range groups {
			for i := range values {
				values[i] = rng.ExpFloat64()
			}
			groups[g] = groupOf(values)
		}
		if q := Pool(groups).Quantile(0.99, 0.95, false); q.Low <= math.Log(100) && math.Log(100) <= q.High {
			covered++
		}
	}
	near(t, "coverage", covered/runs, 0.95, 3*math.Sqrt(0.95*0.05/runs))
}

func TestQuantileEdges(t *testing.T) {
	constant := func(x float64, n int) []Group {
		g := groupOf(slices.Repeat([]float64{x}, n))
		return []Group{g, g, g}
	}
	if q := Pool(constant(3.3, 1000)).Quantile(0.9, 0.95, true); !(q.Low <= 3.3 && 3.3 <= q.High && q.High/q.Low < 1.001) {
		t.Errorf("an atom at 3.3 gave %+v", q)
	}
	if q := Pool(constant(0, 1000)).Quantile(0.9, 0.95, true); q.Value != 0 {
		t.Errorf("zeros gave %+v", q)
	}
	if q := Pool(constant(1e20, 1000)).Quantile(0.9, 0.95, true); !q.OutOfRange || !math.IsNaN(q.Value) {
		t.Errorf("values past the sketch gave %+v", q)
	}
	if q := Pool(constant(1, 100)).Quantile(0.9999, 0.95, true); !math.IsNaN(q.Value) || !math.IsInf(q.TailError, 1) {
		t.Errorf("an empty tail gave %+v", q)
	}
}

func FuzzPacked(f *testing.F) {
	f.Add([]byte(groupOf([]float64{0, 1, 1, 1e300}).Sketch))
	f.Add([]byte{0})
	f.Add([]byte{0, 0xff, 0xff, 0x07, 1})
	f.Fuzz(func(t *testing.T, data []byte) {
		if Packed(data).Check() != nil {
			return
		}
		last := -1
		for bucket := range Packed(data).occupied() {
			if bucket <= last || bucket >= buckets {
				t.Fatalf("bucket %d follows %d", bucket, last)
			}
			last = bucket
		}
		Pool([]Group{{data, 1}, {data, 1}}).Quantile(0.5, 0.95, true)
	})
}

func TestAShareBeyondAStepTakesInBothSides(t *testing.T) {
	g := groupOf(slices.Concat(slices.Repeat([]float64{1}, 700), slices.Repeat([]float64{3.3}, 200), slices.Repeat([]float64{9}, 100)))
	pooled := Pool([]Group{g, g, g})
	if s := pooled.ShareBeyond(3.3, 0.95); !s.Ambiguous || math.Abs(s.Low-0.1) > 1e-9 || math.Abs(s.High-0.3) > 1e-9 {
		t.Errorf("at the step: got %+v", s)
	}
	if s := pooled.ShareBeyond(3.31, 0.95); s.Ambiguous || math.Abs(s.Value-0.1) > 1e-9 {
		t.Errorf("past the step: got %+v", s)
	}
}
