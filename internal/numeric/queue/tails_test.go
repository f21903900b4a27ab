package queue

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/forksweep/forksweep/dist"
)

func mustParse(t *testing.T, text string) dist.Law {
	t.Helper()
	law, err := dist.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// integral is over all positive times, for a function that falls on this scale.
func integral(f func(float64) float64, scale float64) (sum float64) {
	for from, to := 0.0, 1e-12*scale; from < 200*scale; from, to = to, 2*to {
		sum += quad.Fixed(f, from, to, 16, quad.Legendre{}, 0)
	}
	return sum
}

func TestPairMatchesTheChainsQuantiles(t *testing.T) {
	for p, want := range map[float64]float64{0.5: 5.53228, 0.99: 26.31285, 0.999: 37.93836} {
		within(t, "quantile", Exceeded(NewPair(0.8).LaterSurvival, 1-p, 1), want, 1e-6)
	}
}

func TestPairHasTheKnownMeans(t *testing.T) {
	for _, load := range []float64{1e-9, 0.3, 0.8, 0.9999} {
		pair, scale := NewPair(load), 1/(1-load)
		within(t, "later mean", integral(pair.LaterSurvival, scale), (12-load)/8*scale, 1e-9)
		within(t, "earlier mean", integral(pair.EarlierSurvival, scale), (4+load)/8*scale, 1e-9)
	}
}

func TestResponseBoundLiesJustUnderTheExactRate(t *testing.T) {
	for _, service := range []string{"exponential(mean=3)", "erlang(k=4)", "gamma(scv=5)", "hyperexponential(scv=10)"} {
		for _, arrivals := range []string{"exponential", "deterministic", "lognormal(scv=2)"} {
			for _, load := range []float64{0.5, 0.999} {
				law, gaps := mustParse(t, service), mustParse(t, arrivals)
				rate := 2 * load / law.Mean()
				got, want := LightOrderTime(law, Bank{{1, 1}}, 1).ResponseBound(gaps, rate, 2), Decay(gaps, rate, law, 2)
				if !(got.Rate <= want && got.Rate > 0.995*want) {
					t.Errorf("%s, %s, load %g: rate %.9g, and the exact one is %.9g", service, arrivals, load, got.Rate, want)
				}
				if arrivals == "exponential" {
					within(t, service+" factor", got.Factor, 1+got.Rate/rate, 1e-6)
				}
			}
		}
	}
}

func TestLightTailsAreToldFromLongOnes(t *testing.T) {
	for text, want := range map[string]bool{
		"gamma(scv=100)": true, "gamma(scv=100, shift=1)": true, "weibull(shape=1)": true, "weibull(shape=3)": true, "uniform(min=0, max=1)": true,
		"weibull(shape=0.9)": false, "lognormal(scv=0.1)": false, "pareto(shape=30)": false, "pareto(shape=1.01)": false,
	} {
		if HasLightTail(mustParse(t, text)) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}

func TestGeneralizedExponentialHasTheMomentsItWasFittedTo(t *testing.T) {
	for _, scv := range []float64{0.01, 0.5, 1, 7, 1e3, 1e6} {
		fit := FitGeneralizedExponential(3, 9*scv)
		survival := func(x float64) float64 { return -math.Expm1(fit.LogCDF(x)) }
		scale := max(fit.Scale, 3)
		within(t, "mean", integral(survival, scale), 3, 1e-4)
		within(t, "second moment", integral(func(x float64) float64 { return 2 * x * survival(x) }, scale), 9*(1+scv), 1e-4)
	}
	within(t, "shape of an exponential law", FitGeneralizedExponential(2, 4).Shape, 1, 1e-11)
}
