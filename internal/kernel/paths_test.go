package kernel

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// onPath runs f with a path in use, and skips where the CPU lacks it.
func onPath(tb testing.TB, p path, f func()) {
	tb.Helper()
	if !supported(p) {
		tb.Skipf("this CPU cannot run the %s path, so it is not tested", pathNames[p])
	}
	defer func(before path) { active = before }(active)
	active = p
	f()
}

func seededSource() *Source {
	source := new(Source)
	for lane := range Lanes {
		source.Seed(lane, sha256.Sum256([]byte{byte(lane)}))
	}
	return source
}

// operands are the inputs and outputs of any operation: u is uniform, and x and y have either sign.
type operands struct {
	source       *Source
	dst, u, x, y []Vec
	carry        Vec
	masks        []uint8
	station      Station
}

func newOperands(n int) *operands {
	defer func(before path) { active = before }(active)
	active = portable
	o := &operands{source: seededSource(), carry: Splat(0.25), masks: make([]uint8, n)}
	for _, block := range []*[]Vec{&o.dst, &o.u, &o.x, &o.y} {
		// The vector past the end shows a write out of bounds.
		*block = NewBlock(n + 1)[:n]
		o.source.Uniform((*block)[:n+1])
	}
	Affine(o.x, o.x, 12, -6)
	Affine(o.y, o.y, 3, -1)
	return o
}

func (o *operands) String() string {
	n := len(o.dst) + 1
	return fmt.Sprintf("%x", []any{*o.source, o.dst[:n], o.u[:n], o.x[:n], o.y[:n], o.carry, o.masks, o.station})
}

var operations = map[string]func(o *operands){
	"Mul":       func(o *operands) { Mul(o.dst, o.x, o.y) },
	"Max":       func(o *operands) { Max(o.x, o.x, o.y) },
	"AddScaled": func(o *operands) { AddScaled(o.dst, o.x, o.y, 0.3) },
	"Affine":    func(o *operands) { Affine(o.dst, o.x, 0.3, 0.7) },
	"Sum":       func(o *operands) { Sum(&o.carry, o.x) },
	"Reflect":   func(o *operands) { Reflect(o.dst, o.u, o.x, &o.carry) },
	"Coarsen":   func(o *operands) { Coarsen(o.x[:len(o.x)/2], o.x) },
	"Visit": func(o *operands) {
		o.station.Drift = o.carry
		Mul(o.x, o.x, o.x)
		o.station.Visit(o.dst, o.x, o.y, o.u)
		o.station.Visit(o.u, o.u, o.dst, o.x)
	},
	"Uniform":     func(o *operands) { o.source.Uniform(o.dst) },
	"Product":     func(o *operands) { o.source.Product(o.dst, 3) },
	"Exponential": func(o *operands) { o.source.Exponential(o.dst, 1.7) },
	"ScaleEither": func(o *operands) { copy(o.dst, o.x); ScaleEither(o.dst, o.u, 0.3, 1.1, 7) },
	"Negatives":   func(o *operands) { Negatives(o.masks, o.x) },
	"Exp2":        func(o *operands) { copy(o.dst, o.x); Exp2(o.dst, 80, 0.1) },
	"ScaledLog":   func(o *operands) { copy(o.dst, o.x); Exp2(o.dst, 60, 0); ScaledLog(o.dst, 0.9) },
	"BoxMuller":   func(o *operands) { BoxMuller(o.dst, o.u[:len(o.u)/2], o.u[len(o.u)/2:]) },
	"MarsagliaTsang": func(o *operands) {
		copy(o.dst, o.x)
		MarsagliaTsang(o.dst, o.u, 1.2, 0.7)
	},
}

func TestEveryPathGivesThePortableBits(t *testing.T) {
	for p := avx2; p < paths; p++ {
		t.Run(pathNames[p], func(t *testing.T) {
			for name, run := range operations {
				for _, n := range []int{0, 1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 63, Block, 203} {
					want, got := newOperands(n), newOperands(n)
					onPath(t, portable, func() { run(want) })
					onPath(t, p, func() { run(got) })
					if got.String() != want.String() {
						t.Errorf("%s differs from the portable version on %d vectors", name, n)
					}
				}
			}
		})
	}
}

func TestNothingAllocates(t *testing.T) {
	for p := range paths {
		t.Run(pathNames[p], func(t *testing.T) {
			for name, run := range operations {
				o := newOperands(Block)
				onPath(t, p, func() {
					if allocations := testing.AllocsPerRun(3, func() { run(o) }); allocations > 0 {
						t.Errorf("%s allocates %v times", name, allocations)
					}
				})
			}
		})
	}
}

func TestChoosingAPath(t *testing.T) {
	upToAVX2 := func(p path) bool { return p <= avx2 }
	for _, c := range []struct {
		forced string
		want   path
		fault  string
	}{
		{"", avx2, ""},
		{"portable", portable, ""},
		{"avx2", avx2, ""},
		{"avx512", portable, "this CPU lacks"},
		{"neon", portable, `FORKSWEEP_KERNEL="neon": use portable, avx2 or avx512`},
	} {
		got, err := choose(c.forced, upToAVX2)
		if got != c.want || (err == nil) != (c.fault == "") || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("choose(%q) = %s, %v; want %s, %q", c.forced, pathNames[got], err, pathNames[c.want], c.fault)
		}
	}
}

func BenchmarkOperations(b *testing.B) {
	for p := range paths {
		for _, name := range slices.Sorted(maps.Keys(operations)) {
			b.Run(pathNames[p]+"/"+name, func(b *testing.B) {
				o := newOperands(Block)
				onPath(b, p, func() {
					for b.Loop() {
						operations[name](o)
					}
				})
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*Block), "ns/vector")
			})
		}
	}
}
