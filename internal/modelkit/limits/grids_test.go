package limits

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// Spitzer's (1956) identity gives the mean of a reflected walk exactly, so for one queue the error
// that the grids leave can be computed with no noise at all.
func TestGridsLeaveNoErrorInOneQueue(t *testing.T) {
	walkMean := func(step float64) (mean float64) {
		for n := 1.0; n*step < 200; n++ {
			drift, spread := n*step, math.Sqrt(2*n*step)
			mean += (spread*distuv.UnitNormal.Prob(drift/spread) - drift*distuv.UnitNormal.Survival(drift/spread)) / n
		}
		return mean
	}
	if plain := walkMean(finestStep); plain > 0.96 {
		t.Errorf("the finest grid alone gives %g, which should be a twentieth too low", plain)
	}
	extrapolated := 0.0
	for grid, weight := range gridWeights {
		step := math.Ldexp(finestStep, grid)
		extrapolated += weight * (walkMean(step) + overshoot*math.Sqrt(2*step))
	}
	t.Logf("off by %.2g", extrapolated-1)
	if math.Abs(extrapolated-1) > 1e-9 {
		t.Errorf("the grids give %.12g, want 1", extrapolated)
	}
}
