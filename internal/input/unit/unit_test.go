package unit

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/model"
)

func TestFormat(t *testing.T) {
	for d, cases := range map[model.Dimension]map[float64]string{
		model.Time:     {0.0123: "12.3 ms", 7e-9: "7 ns", 1e-6: "1 µs", 0.001: "1 ms", 90: "90 s", 150: "2.5 min", 7200: "2 h", 0: "0 s", 1.0 / 3: "333.333 ms"},
		model.Rate:     {200: "200/s", 2e6: "2000000/s", 0.5: "0.5/s", 0.05: "3/min", 0.01: "36/h"},
		2 * model.Time: {1e-4: "100 ms²"},
		0:              {0.0123: "0.0123"},
	} {
		for x, want := range cases {
			if got := Format(x, d); got != want {
				t.Errorf("%v is %q, want %q", x, got, want)
			}
		}
		if DimensionOf(Symbol(d)) != d {
			t.Errorf("%q does not read back", Symbol(d))
		}
	}
}

func TestInText(t *testing.T) {
	for _, c := range []struct {
		text string
		d    model.Dimension
		want string
	}{
		{"erlang(k=2, mean=0.004, shift=1e-07)", model.Time, "erlang(k=2, mean=4ms, shift=100ns)"},
		{"hyperexponential(p=0.5, rate1=100, rate2=0.05)", model.Time, "hyperexponential(p=0.5, rate1=100/s, rate2=3/min)"},
		{"percentiles(min=0, p50=0.002, p99.9=1.5)", model.Time, "percentiles(min=0, p50=2ms, p99.9=1.5s)"},
		{`empirical(file=a.csv, where="max=3, b", sha256=123456789012)`, model.Time, `empirical(file=a.csv, where="max=3, b", sha256=123456789012)`},
		{"gamma(mean=1, scv=2)", 0, "gamma(mean=1, scv=2)"},
		{"mmpp(ratio=3, share=0.25, length=0.2)", 0, "mmpp(ratio=3, share=0.25, length=200ms)"},
		{"[[100], [0.05, 1e-02]]", model.Rate, "[[100/s], [3/min, 36/h]]"},
	} {
		if got := InText(c.text, c.d); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestConversionsAreInverse(t *testing.T) {
	for name, u := range timeUnits {
		for _, u := range []Unit{u, u.inverse()} {
			if x := u.FromSeconds(u.ToSeconds(12.3)); x != 12.3 || !math.IsNaN(u.FromSeconds(math.NaN())) {
				t.Errorf("12.3 %s comes back as %v", name, x)
			}
		}
	}
}
