package dist

import "testing"

func TestHistogram(t *testing.T) {
	// A half on [0, 2], a quarter at 3, nothing on [3, 4] and a quarter on [4, 8].
	h := must(Histogram([]Bin{{0, 2, 2}, {3, 3, 3}, {3, 4, 3}, {4, 8, 4}}))
	if !near(h.Mean(), 2.75, 1e-14) || !near(h.Moment(2), 2.0/3+2.25+28.0/3, 1e-14) {
		t.Errorf("moments %v and %v", h.Mean(), h.Moment(2))
	}
	for p, want := range map[float64]float64{0: 0, 0.25: 1, 0.5: 2, 0.6: 3, 0.75: 3, 0.875: 6, 1: 8} {
		if got := h.Quantile(p); got != want {
			t.Errorf("quantile %v is %v, want %v", p, got, want)
		}
	}
	cdf := map[float64]float64{0.5: 0.125, 1: 0.25, 2.5: 0.5, 3: 0.75, 5: 0.8125, 7: 0.9375}
	for x, want := range cdf {
		if got := 1 - h.Survival(x); got != want {
			t.Errorf("P(X ≤ %v) is %v, want %v", x, got, want)
		}
	}
	for _, values := range bothWays(h, 1, 100_000) {
		checkCells(t, values, []float64{0.5, 1, 2.5, 3, 5, 7}, func(x float64) float64 { return cdf[x] })
	}
	for _, bad := range [][]Bin{nil, {{1, 2, 0}}, {{2, 1, 1}}, {{0, 2, 1}, {1, 3, 2}}, {{0, 1, 2}, {1, 2, 1}}, {{0, 0, 1}}} {
		if _, err := Histogram(bad); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}
