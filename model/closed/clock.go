package closed

import (
	"math"

	"github.com/forksweep/forksweep/model"
)

// epoch is how many cycles pass before the clock is set back, so that it keeps its digits.
const epoch = 1 << 18

// clockTooCoarse reports whether some stage is so fast that the clock's rounding would show in its
// response times, if these were differences of two clock readings. Within an epoch the clock is
// rounded to about 2⁻³⁴ of a cycle. That must stay below 2⁻¹⁷ of a stage's time, which is finer than
// the quantile sketch down to the first percentile.
//
// Responses are then computed as wait + service time. Only the wait is rounded, and a job waits at
// such a stage as seldom as the stage is fast, so the error is negligible. Other networks keep the
// difference, on which their stored results rest.
func (n *network) clockTooCoarse() bool {
	cycle, fastestStage := 0.0, math.Inf(1)
	for _, s := range n.stages {
		cycle, fastestStage = cycle+1/s.Slowest(), min(fastestStage, 1/s.Slowest())
	}
	return cycle > fastestStage*(1<<17)
}

// Revision marks the points whose stored simulations may have rounded response times.
func (m closed) Revision(method string, p model.Params) int {
	if method == "simulation" {
		if n, err := m.New(p); err == nil && n.(*network).clockTooCoarse() {
			return 1
		}
	}
	return 0
}

// resetClock counts all times from a new origin.
func (r *replication) resetClock(origin float64) {
	r.cycles = 0
	for _, s := range r.stations {
		for _, times := range [][]float64{s.free, s.left} {
			for i := range times {
				times[i] -= origin
			}
		}
	}
}
