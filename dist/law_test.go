package dist

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

var timeLaws = []string{
	"deterministic(mean=2.5)", "exponential(mean=0.5)", "exponential(mean=1, shift=3)",
	"erlang(k=2, mean=1)", "erlang(k=8, mean=3)", "erlang(k=50, mean=1)",
	"gamma(mean=2, scv=0.9)", "gamma(mean=1, scv=0.000001)", "gamma(mean=1, scv=4)",
	"hyperexponential(mean=2, scv=4)", "hyperexponential(p=0.005, rate1=0.01, rate2=2)",
	"lognormal(mean=3, scv=0.5)", "weibull(mean=2, shape=0.7)", "weibull(mean=1, shape=5, shift=1)",
	"pareto(mean=2, shape=9.5)", "uniform(min=1, max=4)",
	"lognormal(p50=2, p99=9)", "lognormal(mean=3, p99.9=20)", "pareto(shape=1.2, min=1, max=1000)", "pareto(shape=1, min=2, max=3)",
	"percentiles(p50=2, p90=5, p99=40, max=900)", "percentiles(min=1, p25=2, p99.9=7, scale=3, shift=1)", "weibull(mean=1, shape=2, scale=0.1)",
	"mixture(usual=lognormal(p50=2, p99=9), rare=gamma(mean=50, scv=0.3), p=0.01)",
	"mixture(usual=exponential(mean=1), rare=mixture(usual=uniform(min=1, max=2), rare=erlang(k=2, mean=9), p=0.3, scale=2, shift=1), p=0.8)",
}

var countLaws = []string{
	"0", "4", "uniform(min=0, max=5)", "poisson(mean=0.3)", "poisson(mean=16)", "poisson(mean=2500.5)",
	"geometric(mean=1, min=1)", "geometric(mean=4, min=1)", "geometric(mean=0.5, min=0)",
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func TestCanonicalText(t *testing.T) {
	cases := map[string]string{
		"2":                                        "deterministic(mean=2)",
		" exponential ":                            "exponential(mean=1)",
		"exponential( rate = 4 )":                  "exponential(mean=0.25)",
		"erlang(mean=1e3,k=2.0, shift=0)":          "erlang(k=2, mean=1000)",
		"lognormal(sd=0.1)":                        "lognormal(mean=1, scv=0.01)",
		"uniform(max=1e-9, min=-0)":                "uniform(min=0, max=1e-09)",
		"lognormal(p99.0=9, p50=2)":                "lognormal(p50=2, p99=9)",
		"pareto(min=1, shape=1.2)":                 "pareto(mean=6, shape=1.2)",
		"percentiles(p90=5, min=0, scale=1)":       "percentiles(p90=5)",
		"mixture(p=.1, rare=9, usual=erlang(k=2))": "mixture(usual=erlang(k=2, mean=1), rare=deterministic(mean=9), p=0.1)",
		"mmpp(length=20, ratio=3, share=.25)":      "mmpp(ratio=3, share=0.25, length=20)",
		"pareto(shift=.5, shape=3,mean=2)":         "pareto(mean=2, shape=3, shift=0.5)",
	}
	for _, text := range timeLaws {
		cases[text] = text
	}
	for text, want := range cases {
		if got := must(Parse(text)).String(); got != want {
			t.Errorf("Parse(%q) is %s, want %s", text, got, want)
		}
	}
	for _, text := range countLaws {
		if got := must(ParseCount(text)).String(); got != text {
			t.Errorf("ParseCount(%q) is %s", text, got)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	check := func(text string, err error, want string) {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got error %v, want one with %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"":                                          "is not a law",
		"erlang(k=2":                                "is not a law",
		"normal(mean=1)":                            `did you mean "lognormal"?`,
		"weibul(shape=2)":                           `did you mean "weibull"?`,
		"beta":                                      "choose from deterministic, erlang",
		"lognormal(p50=2)":                          "two percentiles, or one percentile and mean",
		"lognormal(p50=2, p90=3, p99=4)":            "use percentiles",
		"lognormal(p50=2, p99=2)":                   "scv of 0",
		"lognormal(mean=1, p99=16)":                 "no lognormal law",
		"lognormal(mean=1, p50=2)":                  "no lognormal law",
		"percentiles(max=2)":                        "at least one percentile",
		"percentiles(p50=3, p90=2)":                 "p90=2 must not be below p50=3",
		"percentiles(p50=3, max=2)":                 "max must not be below p50=3",
		"percentiles(p50=3, p50.0=3)":               "p50 is given twice",
		"percentiles(p999=3)":                       "as in p99.9",
		"percentiles(p50=0)":                        "the mean must be at least",
		"pareto(shape=2, mean=1, max=9)":            "either mean, or min",
		"pareto(shape=2, min=9, max=1)":             "max must be at least",
		"exponential(scale=0)":                      "scale must be between",
		"exponential(mean=1e9, scale=1e9)":          "scale makes the mean",
		"mixture(usual=1, p=0.1)":                   "rare is required",
		"mixture(usual=1, rare=erlang, p=0.1)":      "mixture: rare: erlang: k is required",
		"mixture(usual=1, rare=gamma(scv=2, p=0.1)": "do not match",
		"mixture(usual=1, rare=mmpp(ratio=2, share=0.1, length=1), p=0.1)": "not an arrival process",
		"mmpp(ratio=3, share=0.25)":                                        "length is required",
		"mmpp(ratio=3, share=0.25, length=1, shift=1)":                     "unknown argument",
		"exponential(2)":                 `argument "2" needs a name`,
		"exponential(mean=1, mean=2)":    "given twice",
		"exponential(mean=NaN)":          "must be a number",
		"exponential(mean=1e999)":        "must be a number",
		"exponential(lambda=1)":          `unknown argument "lambda": it takes mean, rate, scale, shift`,
		"exponential(mean=1, rate=1)":    "not both",
		"exponential(mean=0)":            "mean must be between 1e-12 and 1e+12, not 0",
		"exponential(shift=-1)":          "shift must be between 0 and 1e+12, not -1",
		"erlang":                         "erlang: k is required",
		"erlang(k=2.5)":                  "whole number",
		"hyperexponential(scv=0.5)":      "scv must be between 1 and",
		"hyperexponential(scv=2, p=0.5)": "either mean and scv, or",
		"lognormal":                      "one of scv and sd",
		"lognormal(sd=0)":                "sd must be between",
		"pareto(shape=1)":                "no mean",
		"uniform(min=2, max=1)":          "min must not be above max",
		"empirical(file=a.csv)":          "reads a data file",
		strings.Repeat("1", 2000):        "limited to",
	} {
		_, err := Parse(text)
		check(text, err, want)
	}
	for text, want := range map[string]string{
		"2.5":                      "a count must be a whole number",
		"-1":                       "a count must be a whole number",
		"exponential":              "unknown law",
		"poisson":                  "mean is required",
		"geometric(mean=0.5)":      "mean must be between 1 and",
		"geometric(mean=3, min=2)": "min must be between 0 and 1",
	} {
		_, err := ParseCount(text)
		check(text, err, want)
	}
	for want, samples := range map[string][]float64{"no samples": nil, "sample 2": {1, math.NaN()}, "sample 1": {-1}, "mean": {0, 0}} {
		_, err := Empirical(samples)
		check("empirical", err, want)
	}
}

func TestSurvivalAgreesWithGonum(t *testing.T) {
	for text, want := range map[string]interface{ Survival(float64) float64 }{
		"exponential(rate=2)":                 distuv.Exponential{Rate: 2},
		"gamma(mean=2, scv=4)":                distuv.Gamma{Alpha: 0.25, Beta: 0.125},
		"lognormal(mean=2, scv=3)":            distuv.LogNormal{Mu: 0, Sigma: math.Sqrt(math.Log(4))},
		"weibull(mean=6, shape=0.5)":          distuv.Weibull{K: 0.5, Lambda: 3},
		"pareto(mean=1.5, shape=3)":           distuv.Pareto{Xm: 1, Alpha: 3},
		"uniform(min=0, max=2, shift=0.25)":   distuv.Uniform{Min: 0.25, Max: 2.25},
		"hyperexponential(mean=0.5, scv=1.0)": distuv.Exponential{Rate: 2},
	} {
		law := must(Parse(text))
		for _, x := range []float64{0, 0.1, 1, 2, 20} {
			if got := law.Survival(x); !near(got, want.Survival(x), 1e-12) {
				t.Errorf("%s: Survival(%v) = %v, want %v", text, x, got, want.Survival(x))
			}
		}
		if low, high := law.Survival(-1), law.Survival(math.Inf(1)); low != 1 || high != 0 {
			t.Errorf("%s: Survival is %v at −1 and %v at +Inf", text, low, high)
		}
	}
}

func TestMomentsAreIntegralsOfSurvival(t *testing.T) {
	for _, text := range timeLaws {
		law := must(Parse(text))
		least := max(law.Quantile(0), law.Quantile(1e-13), 1e-12)
		most := min(law.Quantile(1), 3*law.Quantile(1-1e-15))
		for k := 1; k <= 3; k++ {
			// E[X^k] is the integral of P(X > x) against x^k, here over a geometric grid.
			const steps = 20_000
			want, ratio := math.Pow(least, float64(k)), math.Pow(most/least, 1./steps)
			growth := math.Pow(ratio, float64(k))
			for i, x, power := 0, least*math.Sqrt(ratio), want; i < steps; i, x, power = i+1, x*ratio, power*growth {
				want += law.Survival(x) * power * (growth - 1)
			}
			if got := law.Moment(k); !near(got, want, 1e-5) {
				t.Errorf("%s: Moment(%d) = %v, want %v", text, k, got, want)
			}
		}
		if law.Moment(0) != 1 || law.Moment(1) != law.Mean() || !near(1+SCV(law), law.Moment(2)/law.Mean()/law.Mean(), 1e-14) {
			t.Errorf("%s: Moment, Mean and SCV disagree", text)
		}
	}
}

func TestMomentsThatDoNotExist(t *testing.T) {
	law := must(Parse("pareto(shape=2, shift=1)"))
	if law.Mean() != 2 || !math.IsInf(law.Moment(2), 1) || !math.IsInf(law.Moment(5), 1) || !math.IsInf(SCV(law), 1) {
		t.Errorf("got mean %v, second moment %v and SCV %v", law.Mean(), law.Moment(2), SCV(law))
	}
}

func TestQuantileInvertsSurvival(t *testing.T) {
	for _, text := range timeLaws[1:] {
		law := must(Parse(text))
		for _, p := range []float64{0, 1e-6, 0.3, 0.5, 0.99, 1 - 1e-9, 1} {
			if law.Quantile(p) == law.Quantile(1) && p < 1 {
				continue // the max of percentiles has a chance of its own
			}
			if got := law.Survival(law.Quantile(p)); !near(got, 1-p, 1e-6) {
				t.Errorf("%s: Survival(Quantile(%v)) = %v", text, p, got)
			}
		}
	}
}

func TestExponentialUnderOtherNames(t *testing.T) {
	for text, want := range map[string]bool{
		"exponential(rate=3)": true, "erlang(k=1)": true, "gamma(scv=1)": true, "weibull(shape=1)": true,
		"hyperexponential(scv=1)": true, "hyperexponential(p=0, rate1=1, rate2=2)": true,
		"exponential(scale=2)": true, "mixture(usual=exponential(mean=2), rare=exponential(scale=2), p=0.3)": true,
		"mixture(usual=1, rare=exponential, p=1)": true, "mmpp(ratio=1, share=0.5, length=9)": true,
		"mmpp(ratio=2, share=0.5, length=9)": false, "mixture(usual=erlang(k=2), rare=hyperexponential(scv=3), p=0.3, scale=2)": false,
		"exponential(shift=1)": false, "erlang(k=2)": false, "hyperexponential(scv=2)": false, "1": false,
	} {
		law := must(Parse(text))
		if IsExponential(law) != want {
			t.Errorf("IsExponential(%s) = %v", text, !want)
		}
		if branches, ok := GammaMixture(law); ok {
			var second float64
			for _, b := range branches {
				second += b.Prob * b.Shape * (b.Shape + 1) / (b.Rate * b.Rate)
			}
			if !near(second, law.Moment(2), 1e-14) {
				t.Errorf("%s: the mixture's second moment is %v, want %v", text, second, law.Moment(2))
			}
		}
	}
}

func TestLawsPassThroughTheirPercentiles(t *testing.T) {
	for text, points := range map[string][][2]float64{
		"lognormal(p50=2, p99=9)":                    {{0.5, 2}, {0.99, 9}},
		"lognormal(p1=2, p99.9999=9)":                {{0.01, 2}, {0.999999, 9}},
		"lognormal(mean=3, p50=2)":                   {{0.5, 2}},
		"lognormal(mean=3, p95=8)":                   {{0.95, 8}},
		"percentiles(p50=2, p90=5, p99=40, max=900)": {{0, 0}, {0.5, 2}, {0.9, 5}, {0.99, 40}, {0.99999, 900}, {1, 900}},
		"percentiles(min=1, p50=2, p75=2, p90=5)":    {{0, 1}, {0.5, 2}, {0.6, 2}, {0.75, 2}, {0.9, 5}, {0.96, 8}, {1, math.Inf(1)}},
		"mixture(usual=1, rare=10, p=0.1)":           {{0, 1}, {0.9, 1}, {0.901, 10}, {1, 10}},
		"mixture(usual=1, rare=10, p=0)":             {{0, 1}, {1, 1}},
	} {
		law := must(Parse(text))
		for _, point := range points {
			if got := law.Quantile(point[0]); !near(got, point[1], 1e-9) {
				t.Errorf("%s: Quantile(%v) = %v, want %v", text, point[0], got, point[1])
			}
		}
	}
	// Of the two laws with this mean and p99, the narrower.
	if scv := SCV(must(Parse("lognormal(mean=1, p99=3)"))); !near(scv, 0.329, 0.01) {
		t.Errorf("got the law with scv %v", scv)
	}
}

func TestAMixtureHasTheHeaviestTailOfItsParts(t *testing.T) {
	for text, want := range map[string]float64{
		"mixture(usual=lognormal(scv=1e6), rare=pareto(shape=3, scale=2, shift=1), p=1e-9)": 3,
		"mixture(usual=pareto(shape=1.51), rare=pareto(shape=1.5), p=0.1, scale=2)":         1.5,
		"mixture(usual=pareto(shape=1.2, min=1, max=1e9), rare=pareto(shape=1.5), p=0)":     math.Inf(1),
	} {
		if law := must(Parse(text)); tailIndex(law) != want || math.IsInf(law.Moment(3), 1) != (want <= 3) {
			t.Errorf("%s: tail index %v, third moment %v", text, tailIndex(law), law.Moment(3))
		}
	}
}

func TestEmpirical(t *testing.T) {
	law := must(Empirical([]float64{4, 1, 0, 1, 4}))
	for i, c := range [][2]float64{
		{law.Mean(), 2}, {law.Moment(2), 6.8}, {law.Moment(10), (2 + 2<<20) / 5.0},
		{law.Survival(-1), 1}, {law.Survival(1), 0.4}, {law.Survival(4), 0},
		{law.Quantile(0), 0}, {law.Quantile(0.6), 1}, {law.Quantile(0.61), 4}, {law.Quantile(1), 4},
		{SCV(must(Empirical([]float64{0.1, 0.1, 0.1}))), 0},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	if law.String() != must(Empirical([]float64{0, 1, 1, 4, 4})).String() || law.String() == must(Empirical([]float64{0, 1, 2, 3, 4})).String() {
		t.Error("the text must follow from the samples, in any order")
	}
}

func TestCountMomentsAreSumsOfProbabilities(t *testing.T) {
	for _, text := range countLaws {
		law := must(ParseCount(text))
		for k := range 4 {
			var want float64
			for n := -1; n <= law.Max(); n++ {
				want += law.Prob(n) * math.Pow(float64(n), float64(k))
			}
			if got := law.Moment(k); !near(got, want, 1e-10) {
				t.Errorf("%s: Moment(%d) = %v, want %v", text, k, got, want)
			}
		}
		if law.Mean() != law.Moment(1) || law.Prob(law.Max()+1) > negligible {
			t.Errorf("%s: Mean is %v, and the chance of Max+1 is %v", text, law.Mean(), law.Prob(law.Max()+1))
		}
	}
}

// Whatever parses must read back from its text, and be fit to simulate.
func FuzzParse(f *testing.F) {
	for _, text := range append(append([]string{
		"gamma(mean=1e-12, scv=1e6)", "weibull(mean=1e12, shape=0.1)", "lognormal(mean=1e12, sd=1e15)",
		"pareto(shape=1.0000001)", "hyperexponential(p=1, rate1=1e12, rate2=1e-12)", "exponential(rate=1e12)",
		"uniform(min=1, max=1)", "geometric(mean=1e6)", "poisson(mean=1e-6)", "a(=,", "mmpp(ratio=1e6, share=1e-9, length=1e-12)", "mmpp(ratio=1.0001, share=0.999, length=1e12)",
		"percentiles(min=2, p50=2, max=2)", "percentiles(p0.01=0, p50=1, p60=1, p99.9999999=1e12)", "pareto(shape=1000, min=1, max=1e12)",
		"mixture(usual=1, rare=pareto(shape=1.1), p=1e-300)", "mixture(usual=1, rare=pareto(shape=1.1), p=0)", "1e-400",
	}, timeLaws...), countLaws...) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		check := func(s *Sampler, least, most float64) {
			for range 300 {
				if x := s.Next(); !(least*(1-1e-9) <= x && x <= most*(1+1e-9) && x < math.Inf(1)) {
					t.Fatalf("%s gave %v", text, x)
				}
			}
		}
		if law, err := Parse(text); err == nil {
			again, err := Parse(law.String())
			if err != nil || again.String() != law.String() || again.Moment(2) != law.Moment(2) {
				t.Fatalf("%q reads back from %s as %v, %v", text, law, again, err)
			}
			if !(law.Mean() > 0) || !(SCV(law) >= 0) || !(law.Quantile(0) <= law.Quantile(0.5)) {
				t.Fatalf("%s has mean %v, SCV %v and median %v", law, law.Mean(), SCV(law), law.Quantile(0.5))
			}
			check(Streams{}.Times("", law, 1), law.Quantile(0), law.Quantile(1))
		}
		if law, err := ParseCount(text); err == nil {
			if again, err := ParseCount(law.String()); err != nil || again != law {
				t.Fatalf("%q reads back from %s as %v, %v", text, law, again, err)
			}
			check(Streams{}.Counts("", law), 0, float64(law.Max()))
		}
	})
}
