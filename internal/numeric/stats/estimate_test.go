package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

// linear draws 5 + 2·c0 − c1 + noise, with the variance of a mean over the sample's length.
func linear(rng *rand.Rand, n int, noise float64, length func(int) float64) []Sample {
	samples := make([]Sample, n)
	for i := range samples {
		l := length(i)
		c := []float64{rng.NormFloat64() / math.Sqrt(l), rng.NormFloat64() / math.Sqrt(l)}
		samples[i] = Sample{Value: 5 + 2*c[0] - c[1] + noise*rng.NormFloat64()/math.Sqrt(l), Weight: l, Length: l, Controls: c}
	}
	return samples
}

func equal(int) float64      { return 1 }
func doubling(i int) float64 { return float64(int(1) << (i / 32)) }

func TestEqualReplicationsGiveTheTextbookInterval(t *testing.T) {
	values := []float64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3}
	var samples []Sample
	for _, v := range values {
		samples = append(samples, Sample{Value: v, Weight: 7, Length: 7})
	}
	mean, sd := stat.MeanStdDev(values, nil)
	got := Mean(samples)
	near(t, "mean", got.Value, mean, 1e-14)
	near(t, "half-width", got.HalfWidth(0.95), 2.262157*sd/math.Sqrt(10), 1e-12) // t(9) from tables
}

func TestRatioIsTotalOverTotal(t *testing.T) {
	got := Mean([]Sample{{Value: 1, Weight: 3, Length: 5}, {Value: 5, Weight: 1, Length: 5}, {Length: 5}})
	near(t, "mean", got.Value, 2, 1e-15)
}

func TestControlledMeanIsTheInterceptOfWeightedLeastSquares(t *testing.T) {
	samples := linear(rand.New(rand.NewPCG(1, 2)), 96, 0.3, doubling)
	x, y := mat.NewDense(len(samples), 3, nil), mat.NewVecDense(len(samples), nil)
	for i, s := range samples {
		w := math.Sqrt(s.Length)
		x.SetRow(i, []float64{w, w * s.Controls[0], w * s.Controls[1]})
		y.SetVec(i, w*s.Value)
	}
	var fit mat.VecDense
	if err := fit.SolveVec(x, y); err != nil {
		t.Fatal(err)
	}
	near(t, "value", Mean(samples).Value, fit.AtVec(0), 1e-12)
}

func TestControlledIntervalsCover(t *testing.T) {
	const runs = 4000
	for name, length := range map[string]func(int) float64{"equal": equal, "doubling": doubling} {
		rng, covered := rand.New(rand.NewPCG(3, 4)), 0.0
		for range runs {
			if e := Mean(linear(rng, 96, 0.3, length)); math.Abs(e.Value-5) <= e.HalfWidth(0.95) {
				covered++
			}
		}
		near(t, name+" coverage", covered/runs, 0.95, 4*math.Sqrt(0.95*0.05/runs))
	}
}

func TestDegenerateControls(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	samples := linear(rng, 64, 0.3, equal)
	want := Mean(samples)
	for name, extra := range map[string]func(Sample) float64{
		"zero":           func(Sample) float64 { return 0 },
		"rounding noise": func(Sample) float64 { return 1e-15 + 1e-17*rng.Float64() },
		"collinear":      func(s Sample) float64 { return 3*s.Controls[0] - s.Controls[1] },
	} {
		with := make([]Sample, len(samples))
		for i, s := range samples {
			with[i] = s
			with[i].Controls = []float64{s.Controls[0], s.Controls[1], extra(s)}
		}
		if got := Mean(with); got != want {
			t.Errorf("a %s control changed %+v to %+v", name, want, got)
		}
	}
}

func TestAControlThatExplainsEverything(t *testing.T) {
	e := Mean(linear(rand.New(rand.NewPCG(7, 8)), 64, 0, equal))
	if h := e.HalfWidth(0.95); !(math.Abs(e.Value-5) <= h && h < 1e-10) {
		t.Errorf("got %.17g ± %g, want a tiny interval about 5", e.Value, h)
	}
}

func TestAControlThatExplainsTheWeights(t *testing.T) {
	rng, samples := rand.New(rand.NewPCG(9, 10)), make([]Sample, 64)
	for i := range samples {
		excess := 0.1 * rng.NormFloat64() // of the time that 100 jobs take, whose mean is 50
		samples[i] = Sample{Value: 100 / (50 * (1 + excess)), Weight: 50 * (1 + excess), Length: 100, Controls: []float64{excess}}
	}
	near(t, "throughput", Mean(samples).Value, 2, 1e-12)
}

func TestTooFewSamples(t *testing.T) {
	if e := Mean([]Sample{{Length: 1}, {Length: 1}}); !math.IsNaN(e.Value) {
		t.Errorf("nothing measured gave %v", e.Value)
	}
	if e := Mean([]Sample{{Value: 2, Weight: 1, Length: 1}, {Length: 1}}); e.Value != 2 || !math.IsInf(e.HalfWidth(0.95), 1) {
		t.Errorf("one measurement gave %+v", e)
	}
}
