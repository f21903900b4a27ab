package engine

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/internal/numeric/stats"
)

const (
	// A trend counts when it is this sure, and more than rounding.
	trendConfidence, leastTrend = 0.9999, 1e-4
	// steadyConfidence is how sure it must be that a mean of unknown stability does not grow.
	steadyConfidence = 0.99
	// The halves of a replication differ by 0.9 of their mean when a queue grows steadily, and by
	// 0.5 when it wanders at the very edge of stability.
	runawayTrend = 0.35
	// Growth that outlasts this many doublings of the work is called unstable.
	runawayDoublings = 4
)

// drift watches a metric whose stability is not known, in the latest and longest replications.
// The warning is nil where the metric is steady, and else calls it what.
func (j *Judge) drift(blocks []*Block, m int, what string) (_ *warning, unstable bool) {
	growth, level := j.halves(blocks[max(len(blocks)-blocksPerLevel, 0):], m)
	trend := j.trend(growth, level)
	last := len(blocks) - 1
	warmup, jobs := j.Schedule.Length(last)
	if trend <= 0 {
		// At the edge of stability the mean grows like the root of the jobs so far, and so by this much.
		edge := float64(jobs) / float64(4*warmup+2*jobs)
		if j.Plan.Independent || !(growth.Value+growth.HalfWidth(steadyConfidence) > float64(edge*level)) {
			return nil, false
		}
		return &warning{shortfall: blindShortfall, text: fmt.Sprintf("no stability condition is known here, and replications of %d jobs, after a warm-up of %d, are too short to rule out a drift", jobs, warmup)}, false
	}
	note := fmt.Sprintf("%s still grows, by %.0f%% between the halves of replications of %d jobs", what, 100*trend, jobs)
	doublings, _ := j.Schedule.doublings(last)
	outlasted := doublings >= runawayDoublings || j.Goal.Replications > 0 && jobs >= firstLength*j.Schedule.Relaxation
	if trend > runawayTrend && outlasted {
		return &warning{text: note + ": the system is unstable, or too near the edge to tell"}, true
	}
	return &warning{text: note + ", so the system may be unstable", shortfall: blindShortfall, ofGrowth: true}, false
}

// trend is how far the replications' second halves lie above their first, over the mean; or 0
// where that may be chance.
func (j *Judge) trend(growth stats.Estimate, level float64) float64 {
	if size := math.Abs(growth.Value); !j.Plan.Independent && size > growth.HalfWidth(trendConfidence) && size > leastTrend*level {
		return growth.Value / level
	}
	return 0
}

// halves estimates the mean of the replications' second halves less that of their first, and gives
// the size of the whole mean.
func (j *Judge) halves(blocks []*Block, m int) (growth stats.Estimate, level float64) {
	samples := j.samples(blocks, m, false)
	level = math.Abs(stats.Mean(samples).Value)
	for i := range samples {
		samples[i].Value = j.measure(blocks[i/Lanes], i%Lanes, m).Trend
	}
	return stats.Mean(samples), level
}
