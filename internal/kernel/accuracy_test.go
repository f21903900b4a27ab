package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

// referenceXoshiro is xoshiro256++ step by step, as Blackman and Vigna (2021) define it.
func referenceXoshiro(s *[4]uint64) uint64 {
	output := bits.RotateLeft64(s[0]+s[3], 23) + s[0]
	t := s[1] << 17
	s[2] ^= s[0]
	s[3] ^= s[1]
	s[1] ^= s[2]
	s[0] ^= s[3]
	s[2] ^= t
	s[3] = bits.RotateLeft64(s[3], 45)
	return output
}

func TestSourceIsXoshiro(t *testing.T) {
	state := [4]uint64{1, 2, 3, 4}
	known := state
	for i, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if got := referenceXoshiro(&known); got != want {
			t.Fatalf("output %d of the reference is %d, want the published %d", i, got, want)
		}
	}

	const lane = 5
	var seed [32]byte
	for i, word := range state {
		binary.LittleEndian.PutUint64(seed[8*i:], word)
	}
	source, block := seededSource(), NewBlock(1000)
	source.Seed(lane, seed)
	source.Uniform(block)
	for i := range block {
		if want := (float64(referenceXoshiro(&state)%(1<<52)) + 0.5) / (1 << 52); block[i][lane] != want {
			t.Fatalf("variate %d is %v, want %v", i, block[i][lane], want)
		}
	}
}

func TestScalarFunctions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	check := func(name string, x, got, want, tolerance float64) {
		t.Helper()
		if !(math.Abs(got-want) <= tolerance) {
			t.Fatalf("%s(%v) = %v, want %v", name, x, got, want)
		}
	}
	// Package math is itself up to a unit in the last place off.
	const ulps = 3 * 0x1p-52
	for range 20_000 {
		x := 1400*random.Float64() - 700
		check("Exp", x, Exp(x), math.Exp(x), ulps*math.Exp(x))
		for _, x := range []float64{math.Exp(x), 1 + x/1000, 1 + x/1e12} {
			check("Log", x, Log(x), math.Log(x), ulps*math.Abs(math.Log(x)))
		}
		base := math.Exp(x / 100)
		for _, y := range []float64{-3, 0, 7, x / 50} {
			check("Pow", base, Pow(base, y), math.Pow(base, y), 1e-13*math.Pow(base, y))
		}
		want, _ := math.Lgamma(base)
		check("LogGamma", base, LogGamma(base), want, 2e-14*max(1, math.Abs(want)))
	}
}

func TestScalarFunctionsAtTheEnds(t *testing.T) {
	inf := math.Inf(1)
	for i, c := range [][2]float64{
		{Log(1), 0}, {Log(0), -inf}, {Log(inf), inf}, {Log(0x1p-1074), -1074 * math.Ln2},
		{Exp(0), 1}, {Exp(-inf), 0}, {Exp(inf), inf}, {Exp(709.9), inf}, {Exp(-745), 0x1p-1074},
		{Pow(0, 0), 1}, {Pow(0, 0.5), 0}, {Pow(0, -1), inf}, {Pow(-2, 3), -8}, {Pow(1, inf), 1}, {Pow(0.5, inf), 0},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	if !math.IsNaN(Log(-1)) || !math.IsNaN(Log(math.NaN())) || !math.IsNaN(Exp(math.NaN())) {
		t.Error("a result that does not exist must be NaN")
	}
}

func TestVariateFunctionsAreAccurate(t *testing.T) {
	const n, tolerance = 4096, 3e-10
	uniform, got, squaredRadius := NewBlock(n), NewBlock(2*n), NewBlock(n)
	seededSource().Uniform(uniform)
	uniform[0] = Vec{0x1p-53, 1 - 0x1p-53, 0.5, math.Nextafter(0.5, 0), 0.25, 0x1p-1000, 1 - 1e-10, math.Sqrt2 / 2}
	each := func(name string, errorAt func(i, lane int, u float64) float64) {
		for i := range uniform {
			for lane, u := range uniform[i] {
				if e := errorAt(i, lane, u); !(math.Abs(e) < tolerance) {
					t.Fatalf("%s at %v is off by %v", name, u, e)
				}
			}
		}
	}

	copy(got, uniform)
	ScaledLog(got[:n], -1)
	each("ScaledLog", func(i, lane int, u float64) float64 {
		if got[i][lane] <= 0 {
			t.Errorf("−ln %v = %v is not positive", u, got[i][lane])
		}
		return got[i][lane] + math.Log(u)
	})

	copy(got, uniform)
	Exp2(got[:n], 1000, -500)
	each("Exp2", func(i, lane int, u float64) float64 {
		return got[i][lane]/math.Exp2(min(max(1000*u-500, -maxExponent), maxExponent)) - 1
	})

	Affine(squaredRadius, uniform, 0, 9)
	BoxMuller(got, squaredRadius, uniform)
	each("BoxMuller", func(i, lane int, u float64) float64 {
		sin, cos := math.Sincos(2 * math.Pi * (u - 0.5))
		return math.Hypot(got[2*i][lane]-3*sin, got[2*i+1][lane]-3*cos)
	})
}

func TestVisitAgreesWithDeparturesOnOneClock(t *testing.T) {
	o := newOperands(200)
	ready, gaps, service := o.u, NewBlock(200), NewBlock(200)
	o.source.Exponential(gaps, 1.2)
	o.source.Exponential(service, 1)
	var station Station
	station.Visit(o.dst[:70], ready, gaps, service)
	station.Visit(o.dst[70:], ready[70:], gaps[70:], service[70:])
	for lane := range Lanes {
		var arrival, departure float64
		for n := range o.dst {
			arrival += gaps[n][lane]
			departure = max(departure, arrival+ready[n][lane]) + service[n][lane]
			if math.Abs(arrival+o.dst[n][lane]-departure) > 1e-10 {
				t.Fatalf("job %d leaves at %v, want %v", n, arrival+o.dst[n][lane], departure)
			}
		}
	}
}
