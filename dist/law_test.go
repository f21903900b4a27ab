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
		"2":                                "deterministic(mean=2)",
		" exponential ":                    "exponential(mean=1)",
		"exponential( rate = 4 )":          "exponential(mean=0.25)",
		"erlang(mean=1e3,k=2.0, shift=0)":  "erlang(k=2, mean=1000)",
		"lognormal(sd=0.1)":                "lognormal(mean=1, scv=0.01)",
		"uniform(max=1e-9, min=-0)":        "uniform(min=0, max=1e-09)",
		"pareto(shift=.5, shape=3,mean=2)": "pareto(mean=2, shape=3, shift=0.5)",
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
		"":                               "is not a law",
		"erlang(k=2":                     "is not a law",
		"normal(mean=1)":                 `unknown law "normal": use deterministic, erlang`,
		"exponential(2)":                 `argument "2" needs a name`,
		"exponential(mean=1, mean=2)":    "given twice",
		"exponential(mean=NaN)":          "must be a number",
		"exponential(mean=1e999)":        "must be a number",
		"exponential(lambda=1)":          `unknown argument "lambda": it takes mean, rate, shift`,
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
		"uniform(min=1, max=1)", "geometric(mean=1e6)", "poisson(mean=1e-6)", "a(=,", "1e-400",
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
