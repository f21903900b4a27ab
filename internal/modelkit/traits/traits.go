// Package traits describes what a run of a system may miss: the rare long tasks and gaps of its
// laws, and times too short for its clock. The engine holds a run's length against them.
//
// It may import model and the levels below it.
package traits

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// A Provider is a system that knows its traits. Those of any other are guessed from its parameters.
type Provider interface{ Traits() Traits }

// Traits are what the engine needs to know of a system beyond its plan. The zero value raises no doubt.
type Traits struct {
	// Arrivals is zero for a closed system.
	open.Arrivals
	// Load is that of the busiest server that jobs depend on.
	Load float64
	// Task is how long a task holds that server, and Tasks is how many a job has.
	Task  queue.Time
	Tasks float64

	// Resolution is the rounding error of a response time, where that does not shrink with the time.
	Resolution float64
	// AlwaysZero lists the metrics that are 0 by construction.
	AlwaysZero []string
	// Roles is nil, or has an entry for each metric of the plan.
	Roles []Role
	// Watches, if any, take the place of watching each metric of unknown stability for drift.
	Watches []Watch
	// Remark goes into the rows' notes, and raises no doubt.
	Remark string

	Short ShortRound
	Waits RareWaits
}

const (
	// A run can miss an event that it should have met three times (the rule of three).
	missedEvents = 3
	// A regression needs to have met an event more often than that.
	fittedEvents = 10
	// ordinaryRarity is well above an exponential law's 6. The shortest run sees all of such a law.
	ordinaryRarity = 64
	// A first round measures at least so many jobs where tasks are rare.
	firstRoundJobs = 1 << 26
	// noticeableShare of all jobs is about the half-width of a quantile's probability in that round.
	noticeableShare = 1e-3
)

func (t *Traits) spare() float64 { return max(1-t.Load, 1e-6) }

// HasRareTasks reports whether tasks matter that are rarer than a run's length allows for.
func (t *Traits) HasRareTasks() bool {
	return t.Task.Survival != nil && t.Task.Rarity() > queue.MaxRarity
}

// MissedJobShare is about the share of jobs that, in the steady state, wait behind a task which is
// too rare for so many measured jobs, or too long to be worked off within the age of a replication.
// A simulation from empty does not have those jobs. age is in jobs.
func (t *Traits) MissedJobShare(measured, age float64) float64 {
	if !t.HasRareTasks() {
		return 0
	}
	tail := t.Task.Tail()
	longest := min(tail.ExceededBy(missedEvents/(measured*t.Tasks)), t.spare()*age/t.Rate)
	behind := max(t.Tasks, 1) * t.Load / t.spare() * tail.ShareBeyond(longest)
	return behind / (1 + behind)
}

// HasLongMemory reports whether a simulation from empty would miss a noticeable share of the jobs.
func (t *Traits) HasLongMemory() bool {
	return t.HasRareTasks() && (math.IsInf(t.Task.Second, 1) || t.MissedJobShare(firstRoundJobs, math.Inf(1)) > noticeableShare)
}

// missedGapShare is the share of all time that lies in gaps rarer than one in so many.
// Correlated gaps are in no control, and a run's length already allows for all of them.
func (t *Traits) missedGapShare(jobs float64) float64 {
	if t.Gaps == nil || t.Correlated || queue.MomentsOf(t.Gaps).Rarity() <= ordinaryRarity {
		return 0
	}
	tail := queue.TimeOf(t.Gaps, 1).Tail()
	return tail.ShareBeyond(tail.ExceededBy(1 / jobs))
}

// CrowdedBetweenGaps reports whether, between gaps too rare for this warm-up, the system runs so
// much nearer to saturation than its load says that the warm-up is too short.
func (t *Traits) CrowdedBetweenGaps(warmup float64) bool {
	share := t.missedGapShare(max(warmup, 1))
	return share > 0 && t.Load/(1-share) > (1+t.Load)/2
}

// ControlBias is about the relative error that control variates bring to a mean over so many jobs.
// They correct for the long gaps that a run has missed as if each had lowered the load throughout,
// when it would only have emptied the queues once. Gaps of infinite variance are in no control.
func (t *Traits) ControlBias(measured float64) float64 {
	if t.Gaps == nil || math.IsInf(t.Gaps.Moment(2), 1) {
		return 0
	}
	return t.missedGapShare(measured/fittedEvents) / t.spare()
}
