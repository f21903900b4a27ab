// Package stability says what is proved about the steady state of a queue, and when the interval
// of its mean response can be trusted, in the terms of a model's plan.
//
// It may import model and the levels below it.
package stability

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const (
	// doubtfulRarity is where the first round would hold only a few dozen of the tasks that matter.
	doubtfulRarity = 64 * queue.MaxRarity
	// A mean of samples whose squared skewness is γ² gets a sound interval from γ²/skewPerSample of
	// them. With lognormal tasks, 95% intervals then cover about 94% of the time.
	skewPerSample = 8
)

// Classify describes a mean response time that saturates at load 1, in a system where a job waits
// for all of its tasks. The mean is finite just where the service time has a finite variance
// (Kiefer and Wolfowitz 1956), and its estimate is asymptotically normal where it has a finite
// fourth moment (Asmussen 1992).
//
// Load 1 counts as unstable even where nothing varies: such a queue never works off a backlog.
func Classify(name string, load float64, service dist.Law) model.Metric {
	metric := model.Metric{Name: name, Dimension: model.Time, Quantiles: true, Saturation: 1, Stability: model.Stable}
	switch {
	case load >= 1:
		metric.Stability = model.Unstable
		metric.Note = fmt.Sprintf("load %.6g leaves the busiest server no time to work off a backlog; keep load below 1", load)
	case math.IsInf(service.Moment(2), 1):
		metric.Stability = model.Infinite
		metric.Note = "service times have infinite variance, so the mean wait is infinite; ask for quantiles, or use a lighter tail"
	default:
		DoubtLaw(&metric, service)
	}
	return metric
}

// WaitTailIndex is the β for which the chance of a wait beyond x falls like x^−β, where it takes so
// many long tasks at once to hold a job up. Just the moments below β are finite.
//
// Under a service tail x^−α, one queue's wait has the tail x^−(α−1) (Pakes 1975), and independent
// long tasks multiply their chances (Scheller-Wolf and Vesilo 2006).
func WaitTailIndex(service dist.Law, blockers int) float64 {
	const rounding = 1e-8 // an index that is meant to be whole must not count as a hair more
	return float64(float64(blockers)*(queue.TailIndex(service)-1)) - rounding
}

// DoubtLaw sets the doubt, if any, about a finite mean wait for tasks of this law.
//
// Beside DoubtMoments' cases, it knows tails such as a wide lognormal's, in which ever rarer tasks
// go on mattering. The mean wait follows the mean of S², whose squared skewness is E[S⁶]²/E[S⁴]³.
// A power tail with no sixth moment is let pass: there that figure is infinite however little
// weight the tail has.
func DoubtLaw(metric *model.Metric, service dist.Law) {
	moments := queue.MomentsOf(service)
	if DoubtMoments(metric, moments); metric.Note != "" {
		return
	}
	ratio := service.Moment(6) / moments.Fourth
	// Any first round has some 4,096 times the rarity in jobs.
	if skew := ratio * ratio / moments.Fourth; skew/skewPerSample > 4096*moments.Rarity() && !math.IsInf(skew, 1) {
		DoubtSkew(metric, skew, 1)
	}
}

// DoubtSkew sets the doubt about a mean of samples with this squared skewness, each of so many jobs.
func DoubtSkew(metric *model.Metric, squaredSkewness, jobsPerSample float64) {
	metric.LeastJobs = squaredSkewness / skewPerSample * jobsPerSample
	metric.Note = "service times have so long a tail that the interval may be too narrow and the value too low; prefer quantiles"
}

// DoubtMoments sets the doubt, if any, about a finite mean wait for tasks with these moments.
func DoubtMoments(metric *model.Metric, service queue.Moments) {
	switch rarity := service.Rarity(); {
	case math.IsInf(rarity, 1):
		DoubtAlways(metric, "service times have an infinite fourth moment")
	case rarity > doubtfulRarity:
		DoubtAlways(metric, fmt.Sprintf("tasks as rare as one in %.0e cause much of the wait", rarity))
	}
}

// DoubtAlways says that no run gives the mean an interval to trust.
func DoubtAlways(metric *model.Metric, cause string) {
	metric.LeastJobs = math.Inf(1)
	metric.Note = cause + ", so the interval may be too narrow and the value too low; use quantiles, or an exact row"
}
