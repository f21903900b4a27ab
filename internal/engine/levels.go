package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/tails"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

// This file judges the work of a tails.Estimator. Its metrics are the shares of jobs beyond fixed
// levels, and its rows are read off them. The logarithm of the share is taken to be straight
// between two levels.

// trustedTerms is how many of its largest terms a sum must be worth for a normal interval.
const trustedTerms = 10

// leastTermJobs is the number of jobs that gives a share enough terms, and makes a few missed ones
// small beside its error.
func leastTermJobs(e tails.Estimator, plan model.Plan, level, share, relativeError float64) float64 {
	terms := float64(trustedTerms)
	if !plan.Independent {
		terms = max(terms, unseenJobs/relativeError)
	}
	return terms * e.LargestTerm(level) / share
}

// A tailCurve is the estimated shares at the levels.
type tailCurve struct {
	levels, shares []float64
}

// shareAt interpolates between level i−1 and level i.
func (c tailCurve) shareAt(i int, x float64) float64 {
	return c.shares[i-1] * kernel.Pow(c.shares[i]/c.shares[i-1], (x-c.levels[i-1])/(c.levels[i]-c.levels[i-1]))
}

// timeAt finds where the curve falls to a share, and the level that follows. That is 0 if the levels do not hold it.
func (c tailCurve) timeAt(share float64) (x float64, next int) {
	i := slices.IndexFunc(c.shares, func(s float64) bool { return s <= share })
	if i < 1 || !(c.shares[i] > 0) {
		return math.NaN(), 0
	}
	return c.levels[i-1] + float64((c.levels[i]-c.levels[i-1])*(c.fall(i-1, share)/c.fall(i-1, c.shares[i]))), i
}

func (c tailCurve) fall(from int, share float64) float64 { return kernel.Log(c.shares[from] / share) }

// roughness is about the most by which the logarithm of the share strays from a straight line just
// below level i, as the neighbouring falls show. It is large where the law has a step.
func (c tailCurve) roughness(i int) (most float64) {
	own := c.fall(i-1, c.shares[i])
	for _, other := range []int{i - 1, i + 1} {
		if other >= 1 && other < len(c.shares) && c.shares[other] > 0 {
			most = max(most, math.Abs(own-c.fall(other-1, c.shares[other])))
		}
	}
	return most
}

func (j *Judge) assessLevels(blocks []*Block) []assessment {
	curve := tailCurve{levels: j.levels.Levels()}
	for m := range curve.levels {
		curve.shares = append(curve.shares, stats.Mean(j.samples(blocks, m, false)).Value)
	}
	rows, run := j.blankRows(), j.extentOf(blocks)
	for i, t := range j.Goal.targets() {
		a := &rows[i]
		a.Replications, a.Jobs = int64(Lanes*len(blocks)), int64(run.jobs)
		j.assessLevel(blocks, curve, t, run, a)
		a.giveUpBeyondBudget(float64(a.Jobs), 0, j.Goal)
	}
	return rows
}

func (j *Judge) assessLevel(blocks []*Block, curve tailCurve, t target, run extent, a *assessment) {
	const plainly = "control_variates: false counts the jobs instead"
	x, share := t.Value, 1-t.p
	next, _ := slices.BinarySearch(curve.levels, x)
	if t.p > 0 {
		x, next = curve.timeAt(share)
	} else if share = 0; curve.shares[next] > 0 {
		share = curve.shareAt(next, x)
	}
	if next == 0 || share < j.levels.Trusted() {
		a.warn(warning{text: "the tail is not where its estimator expected it; " + plainly})
		return
	}

	// Each replication's share at x, over the estimate, to first order.
	samples, upper := j.samples(blocks, next-1, false), j.samples(blocks, next, false)
	toUpper := (x - curve.levels[next-1]) / (curve.levels[next] - curve.levels[next-1])
	for i := range samples {
		samples[i].Value = float64((1-toUpper)*samples[i].Value)/curve.shares[next-1] + float64(toUpper*upper[i].Value)/curve.shares[next]
	}
	shareError := stats.Mean(samples).HalfWidth(j.Goal.Confidence)
	term := j.levels.LargestTerm(x) / run.measured / share
	if !j.Plan.Independent {
		shareError = max(shareError, unseenJobs*term)
	}
	factor := stats.IntervalFactor(shareError)
	if a.Value, a.Low, a.High = share, share/factor, share*factor; t.p > 0 {
		a.Value = x
		a.Low, _ = curve.timeAt(share * factor)
		a.High, _ = curve.timeAt(share / factor)
	}

	// A step shows as a fall unlike its neighbours'. Noise does too, so it must be beyond the interval.
	stepped := curve.roughness(next) > 2*shareError && curve.roughness(next) > curve.fall(next-1, curve.shares[next])/4
	if stepped && t.p > 0 {
		a.Low, a.High = min(a.Low, curve.levels[next-1]), max(a.High, curve.levels[next])
	} else if stepped {
		a.Low, a.High = curve.shares[next]/factor, curve.shares[next-1]*factor
	}
	switch excess := shareError / tailPrecision; {
	case excess > 1 || trustedTerms*term > 1 || math.IsNaN(a.High-a.Low):
		a.warn(warning{text: "the run is too short to trust an interval this far out", shortfall: max(min(excess*excess, mostGrowth), trustedTerms*term, 2)})
	case stepped && a.relativeHalfWidth() > cmp.Or(j.Goal.precisionOf(t), math.Inf(1)):
		a.warn(warning{text: "the response's law has a step here, which makes the interval wider than asked; " + plainly})
	default:
		a.checkPrecision(a.relativeHalfWidth(), j.Goal.precisionOf(t))
	}
}
