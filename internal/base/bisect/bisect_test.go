package bisect

import (
	"math"
	"testing"
)

func TestFindsTheEdge(t *testing.T) {
	for _, edge := range []float64{1e-30, 0.3, 1, 7e20} {
		reached := func(x float64) bool { return x >= edge }
		if got := Least(reached, 0); got != edge {
			t.Errorf("Least gives %g, want %g", got, edge)
		}
		if got := Near(reached, 1, 1e-8); got < edge || math.Abs(got/edge-1) > 1e-8 {
			t.Errorf("Near gives %g, want %g", got, edge)
		}
	}
}
