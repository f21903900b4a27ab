package engine

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/stats"
)

// assessSketches fills in a metric's quantiles and deadlines, by counting the jobs in its sketches.
func (j *Judge) assessSketches(blocks []*Block, m int, run extent, shared []warning, rows []assessment) {
	pool := func(keep func(stats.Packed) stats.Packed) *stats.Pooled {
		groups := make([]stats.Group, len(blocks))
		for i, block := range blocks {
			_, jobs := j.Schedule.Length(block.Index)
			groups[i] = stats.Group{Sketch: keep(block.Sketches[m]), Length: float64(jobs)}
		}
		return stats.Pool(groups)
	}
	// Deadlines count the jobs that failed, and quantiles do not.
	var pooled, succeeded *stats.Pooled
	apart := j.traits.Role(m).Failures && len(j.Goal.Quantiles) > 0
	if !apart || len(j.Goal.Deadlines) > 0 {
		pooled = pool(func(all stats.Packed) stats.Packed { return all })
		defer pooled.Release()
	}
	if succeeded = pooled; apart {
		succeeded = pool(stats.Packed.WithoutNever)
		defer succeeded.Release()
	}
	for i, t := range j.Goal.targets() {
		a := &rows[i]
		// share is that of the jobs on the target's rarer side, and shareError its relative half-width.
		var share, shareError float64
		if t.p > 0 {
			share, shareError = min(t.p, 1-t.p), j.assessQuantile(succeeded, t, a)
		} else {
			share, shareError = j.assessDeadline(pooled, t, run, a)
		}
		if len(blocks) < 2 {
			a.warnings = []warning{{text: fmt.Sprintf("the interval of a quantile or share needs more than %d replications", Lanes), shortfall: blindShortfall}}
		}
		least := j.countedJobs(share, j.Goal.shareError(t))
		if a.Value != 0 {
			least /= burstSlack // the limit of a share that was not seen has the bursts in it already
		}
		a.giveUpBeyondBudget(run.jobs, least, j.Goal)
		a.warn(shared...)
		j.checkTail(share, shareError, run, a)
		if t.p > 0 && a.Value*sketchResolution < j.traits.Resolution {
			a.warn(warning{text: fmt.Sprintf("the simulation's clock rounds times to about %.0e, too coarse for this quantile; ask for a higher one", j.traits.Resolution)})
		}
	}
}

// burstSlack is the most by which countedJobs errs high.
const burstSlack = 32

// countedJobs is about how many jobs it takes to learn a share to a relative error by counting.
// Late jobs come in bursts of about two relaxation times.
func (j *Judge) countedJobs(share, relativeError float64) float64 {
	ratio := stats.StudentT(j.Goal.Confidence, 100) / relativeError
	return 2 * j.burst() * ratio * ratio / share
}

// burst is the number of consecutive jobs that count as one independent chance of an event.
func (j *Judge) burst() float64 {
	if j.jobsAreCorrelated() {
		return float64(j.Schedule.Relaxation)
	}
	return 1
}

// jobsAreCorrelated holds within an episode too, although that may need no warm-up.
func (j *Judge) jobsAreCorrelated() bool { return !j.Plan.Independent || j.Schedule.Episode > 0 }

func (j *Judge) assessQuantile(pooled *stats.Pooled, t target, a *assessment) (shareError float64) {
	precision := j.Goal.precisionOf(t)
	q := pooled.Quantile(t.p, j.Goal.Confidence, precision > 0)
	a.Value, a.Low, a.High = q.Value, q.Low, q.High
	switch {
	case q.OutOfRange:
		a.warn(warning{text: "the quantile is past 2^48, where the sketch ends; use a larger unit of time, or a lower quantile"})
	case q.TailError > tailPrecision:
		a.warn(tooFewInTail(q.TailJobs, q.TailError))
	case q.Value == 0:
		a.warn(warning{text: "the quantile is 0, or under 2^-48, where the sketch starts; a smaller unit of time tells which", harmless: true})
	default:
		a.checkPrecision(a.relativeHalfWidth(), precision)
	}
	return q.TailError
}

func tooFewInTail(jobs, shareError float64) warning {
	excess := shareError / tailPrecision
	if math.IsInf(excess, 0) {
		excess = blindShortfall
	}
	return warning{text: fmt.Sprintf("too few jobs in the tail (%.0f, and they come in bursts) to trust an interval", jobs), shortfall: excess * excess}
}

func (j *Judge) assessDeadline(pooled *stats.Pooled, t target, run extent, a *assessment) (share, shareError float64) {
	s := pooled.ShareBeyond(t.Value, j.Goal.Confidence)
	a.Value, a.Low, a.High = s.Value, s.Low, s.High
	unseen := j.unseenShare(min(run.measured, pooled.Jobs()))
	switch {
	case pooled.Jobs() == 0:
		a.warn(warning{text: "no replication saw such a job", shortfall: blindShortfall})
	case s.High == 0:
		a.High = unseen
		a.warn(warning{text: fmt.Sprintf("none of %.0f jobs took so long, and ci_high is the most that the share could be", pooled.Jobs()), shortfall: blindShortfall * blindShortfall})
		return unseen, math.Inf(1)
	case s.Ambiguous && j.Goal.Replications == 0 && a.relativeHalfWidth() > j.Goal.SharePrecision+min(s.TailError, tailPrecision):
		a.warn(warning{text: "many jobs take within 0.1% of the deadline, and the interval counts them on either side; move the deadline a little"})
	case s.TailError > tailPrecision:
		a.warn(tooFewInTail(s.Value*pooled.Jobs(), s.TailError))
	default:
		// A run may have missed the few jobs that are in time, too.
		a.Low = min(a.Low, 1-unseen)
		a.checkPrecision(a.relativeHalfWidth(), j.Goal.precisionOf(t))
	}
	return s.Value, s.TailError
}

// unseenShare is the upper confidence limit of a share of which so many jobs showed nothing.
func (j *Judge) unseenShare(jobs float64) float64 {
	return min(-kernel.Log(1-j.Goal.Confidence)*j.burst()/jobs, 1)
}
