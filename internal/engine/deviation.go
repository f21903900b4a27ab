package engine

import (
	"math"

	"github.com/forksweep/forksweep/internal/numeric/stats"
)

// A variance below this share of the squared mean is the rounding of the sums that it comes from.
const leastVariance = 1e-9

// linearizeDeviation turns row m's mean squares in derived into standard deviations, and returns the
// number of replications in which the response varied.
//
// A replication's own standard deviation is biased low, however many are averaged. So each gets the
// tangent of the standard deviation at the pooled moments instead (the delta method). The mean of these
// is the pooled standard deviation, and they can be judged like any other mean, with control variates.
func (j *Judge) linearizeDeviation(blocks, derived []*Block, m int) (varying int) {
	width := len(j.Plan.Metrics)
	rows := width / 2
	used := Lanes * len(blocks)
	if fixed := j.Goal.Replications; fixed > 0 {
		used = min(used, int(fixed))
	}
	mean := stats.Mean(j.samples(blocks, rows+m, false)[:used]).Value
	square := stats.Mean(j.samples(blocks, m, false)[:used]).Value
	variance, rounding := square-float64(mean*mean), float64(leastVariance*mean*mean)
	var sd, slope float64
	if variance > rounding {
		sd = math.Sqrt(variance)
		slope = 1 / (2 * sd)
	}
	change := func(ofSquare, ofMean float64) float64 { return float64(slope * (ofSquare - float64(2*mean*ofMean))) }

	for i := range used {
		block, lane := i/Lanes, i%Lanes
		first, second := blocks[block].Measures[lane*width+rows+m], &derived[block].Measures[lane*rows+m]
		if second.Weight == 0 {
			continue
		}
		if second.Value-float64(first.Value*first.Value) > rounding {
			varying++
		}
		second.Value = sd + change(second.Value-square, first.Value-mean)
		second.Trend = change(second.Trend, first.Trend)
	}
	// The rest of the last block is beyond a fixed number of replications.
	for i := used; i < Lanes*len(blocks); i++ {
		derived[i/Lanes].Measures[i%Lanes*rows+m] = Measure{}
	}
	return varying
}
