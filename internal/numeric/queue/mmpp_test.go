package queue

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/forksweep/forksweep/internal/numeric/qbd"
)

func TestMMPPResponseAgreesWithItsMarkovChain(t *testing.T) {
	for _, m := range []MMPP{{0.6, 3, 0.25, 20}, {0.95, 50, 0.01, 4}, {0.05, 2, 0.9, 0.1}, {0.3, 2, 0.25, 3000}, {0.8, 1000, 0.5, 500}} {
		calm, extra := m.rates()
		burst, ends, starts := calm+extra, 1/m.Length, m.Share/(1-m.Share)/m.Length
		local := func(service float64) *mat.Dense {
			return mat.NewDense(2, 2, []float64{-calm - starts - service, starts, ends, -burst - ends - service})
		}
		up, down := mat.NewDense(2, 2, []float64{calm, 0, 0, burst}), mat.NewDense(2, 2, []float64{1, 0, 0, 1})
		state, err := qbd.Process{Up: up, Local: local(1), Down: down}.Solve(qbd.Boundary{Local: local(0), Up: up, Down: down})
		if err != nil {
			t.Fatal(err)
		}
		if got, want := m.ExponentialResponse(1), (state.MeanExcess+m.Rate)/m.Rate; !(math.Abs(got/want-1) < 1e-8) {
			t.Errorf("%v: got %v, want %v", m, got, want)
		}
	}
}

func TestMMPPResponseAtKnownValues(t *testing.T) {
	for _, c := range []struct {
		MMPP
		meanTask, want float64
	}{
		{MMPP{0.6, 3, 0.25, 20.0 / 3}, 1, 4.031435},
		{MMPP{600, 3, 0.25, 0.02 / 3}, 0.001, 0.004031435},
		// Very short bursts leave an M/M/1 queue, and very long ones two, at loads 0.6 and 0.2.
		{MMPP{0.6, 3, 0.25, 1e-12}, 1, 2.5},
		{MMPP{0.3, 3, 0.25, 1e8}, 1, 0.5/0.4 + 0.5/0.8},
		{MMPP{1e-12, 3, 0.25, 20}, 1, 1},
	} {
		if got := c.ExponentialResponse(c.meanTask); !(math.Abs(got/c.want-1) < 1e-6) {
			t.Errorf("%v: got %v, want %v", c.MMPP, got, c.want)
		}
	}
}
