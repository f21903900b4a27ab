package queue

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/dist"
)

func law(t testing.TB, text string) dist.Law {
	t.Helper()
	l, err := dist.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func TestWaitBoundsBracketPollaczekKhinchine(t *testing.T) {
	for _, rate := range []float64{0.1, 0.5, 0.99} {
		near(t, "M/M/1", MG1Response(rate, 1, 2), 1/(1-rate), 1e-13)
		for _, variance := range []float64{0, 1, 30} {
			wait := MG1Response(rate, 1, 1+variance) - 1
			if low, high := LeastWait(rate, 1, variance), KingmanWait(rate, 1, 1, variance); low > wait || high < wait {
				t.Errorf("rate %g, variance %g: %g is not within [%g, %g]", rate, variance, wait, low, high)
			}
		}
	}
	near(t, "M/M/1 at load 1", MG1Response(1, 1, 2), math.Inf(1), 0)
}

func TestRelaxation(t *testing.T) {
	near(t, "M/M/1", Relaxation(0.9, 1, law(t, "exponential")), 400, 1e-12)
	if jobs := Relaxation(0.01, 1, law(t, "hyperexponential(p=0.005, rate1=0.01, rate2=1.99)")); 0.005*jobs < 5 {
		t.Errorf("a relaxation time of %g jobs holds too few long tasks", jobs)
	}
	for _, text := range []string{"1", "pareto(shape=1.1)", "pareto(shape=2.5)", "pareto(shape=4)", "lognormal(scv=100)"} {
		for _, load := range []float64{1e-9, 0.8, 1, 3} {
			if jobs := Relaxation(load, math.Inf(1), law(t, text)); !(1 <= jobs && jobs < 1e5) {
				t.Errorf("%s at load %g: %g jobs", text, load, jobs)
			}
		}
	}
}

func TestDecay(t *testing.T) {
	exponential := law(t, "exponential")
	for _, rate := range []float64{0.02, 0.5, 0.999} {
		// E2/M/1 is a quadratic; the others are checked in the equation that defines them.
		near(t, "E2/M/1", Decay(law(t, "erlang(k=2, mean=3)"), rate, exponential, 1), (1-4*rate+math.Sqrt(1+8*rate))/2, 1e-9)
		theta := Decay(law(t, "1"), rate, exponential, 1)
		near(t, "D/M/1", -math.Expm1(-theta/rate), theta, 1e-11)
		theta = Decay(law(t, "uniform(min=0, max=1)"), rate, exponential, 1)
		near(t, "U/M/1", 1+math.Expm1(-2*theta/rate)*rate/(2*theta), theta, 1e-8)
		theta = Decay(exponential, rate, law(t, "erlang(k=2, mean=2)"), 2)
		near(t, "M/E2/1", rate/(rate+theta), (1-theta/2)*(1-theta/2), 1e-11)
	}
	near(t, "a root too small to find", Decay(law(t, "pareto(shape=1.01)"), 0.5, exponential, 1), 0, 0)
	near(t, "an unstable queue", Decay(exponential, 1, exponential, 1), 0, 0)
}

func TestIndependentExtremesAreTightBounds(t *testing.T) {
	for _, bank := range []Bank{{{1, 2}}, {{1, 64}}, {{1, 4096}}, {{2, 1}, {1, 3}}} {
		for _, rate := range []float64{0.01, 0.5, 0.9, 0.999} {
			var rates Bank
			for _, g := range bank {
				rates = append(rates, Group{g.Speed - rate, g.Count})
			}
			smallest, largest := IndependentExtremes(rate, law(t, "exponential"), bank)
			if ratio := largest / ExponentialOrderMean(rates, bank.Servers()); ratio < 1 || ratio > 1.04 {
				t.Errorf("%v at rate %g: the largest is %g times the truth", bank, rate, ratio)
			}
			if ratio := smallest * rates.TotalSpeed(); ratio > 1 || len(bank) == 1 && bank.Servers() == 2 && ratio < 0.95 {
				t.Errorf("%v at rate %g: the smallest is %g times the truth", bank, rate, ratio)
			}
		}
	}
}
