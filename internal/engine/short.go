package engine

import (
	"math/bits"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/model"
)

// A point whose laws are tame enough begins with short replications, which are work of their own.
// If they cannot reach the goal for less than the first round of the full replications costs, the
// point has outgrown them. Its rows then come from the full replications alone.

const (
	// These are in relaxation times. A warm start needs a warm-up only where its queues, which are
	// drawn independently, must take on the dependence that comes from sharing their arrivals.
	shortLength, warmLength, warmWarmup = 16, 8, 2
	// mostParts limits the shortening for a system of many parts, whose cost is by then in the warm-up.
	mostParts      = 4
	leastShortJobs = 256
	// jobsPerSkew makes the least short round, of 16 replications, meet 16 of the rare values that its variance rests on.
	jobsPerSkew = 1
	// warmNanos is the cost of a relaxation time from which drawing the steady state pays.
	warmNanos = 1e4
	// BlockOverheadNanos is the cost of starting, sending and storing a block, whatever its length.
	BlockOverheadNanos = 50e3
	// loosestShortPrecision makes a mean over a rare class of jobs rest on some hundreds of them.
	loosestShortPrecision = 0.1

	// The variance of fewer than soundBlocks is so uncertain that stopping on it makes intervals too
	// narrow. They serve only from loosePrecision on, which they all but always meet.
	soundBlocks, loosePrecision = 4, 0.05
)

// A shortRound is what short work knows beyond its schedule.
type shortRound struct {
	full *SimulatedWork
	// warm is nil where replications start empty.
	warm steady.Begin
	// leastBlocks measure leastRelaxations in each part of the system.
	leastBlocks int
}

// FirstWork returns the work that a point begins with: its short replications where it has any
// and the goal allows them, or else s. The choice is a function of the point and the goal alone.
func (s *SimulatedWork) FirstWork(goal *Goal) *SimulatedWork {
	if goal.Replications > 0 || goal.Precision == 0 {
		return s // the user chooses the length, or a search does
	}
	short := s.shorten()
	if judge := short.Judge(goal); short != s && judge.Affordable(judge.firstShortRound()) < judge.firstShortRound() {
		return s
	}
	return short
}

// Outgrow returns the full work that follows so many blocks of short work, and its judge, whose
// budget is what they have left.
func (s *SimulatedWork) Outgrow(judge *Judge, blocks int) (*SimulatedWork, *Judge) {
	return s.short.full, judge.fullJudge(blocks)
}

func (j *Judge) fullJudge(shortBlocks int) *Judge {
	goal := *j.Goal
	goal.MaxJobs -= int64(shortBlocks) * j.Schedule.BlockJobs(0)
	return j.short.full.Judge(&goal)
}

// shorten returns s itself where short replications could not be trusted, or would save little.
func (s *SimulatedWork) shorten() *SimulatedWork {
	if !s.allowsShortRound() {
		return s
	}
	short := *s
	short.Spec.Short, short.short = true, &shortRound{full: s}
	relaxation, parts := float64(s.Schedule.Relaxation), max(s.traits.Short.Parts, 1)
	// The mean over many parts is precise early, so what the empty start leaves must be smaller too.
	warmup := relaxation * (firstWarmup + float64(bits.Len64(uint64(parts))-1)/4)
	length := float64(shortLength)
	if starter, ok := s.system.(steady.Starter); ok && relaxation*s.Plan.Cost > warmNanos {
		if start := starter.SteadyStart(); start != nil && start.Controlled != nil {
			short.short.warm, warmup, length = start.Controlled, warmWarmup*relaxation, warmLength
			if start.Plan.Independent {
				warmup = 1 // the first job may come with no gap
			}
		}
	} else if Lanes*length*relaxation*s.Plan.Cost < BlockOverheadNanos {
		length *= 2 // fewer blocks then cost less than fewer jobs
	}
	short.short.leastBlocks = int(leastRelaxations / Lanes / length)
	jobs := max(length*s.Plan.Relaxation/min(parts, mostParts), leastShortJobs, jobsPerSkew*greatestSkew(s.set))
	if !(jobs <= firstLength*relaxation) {
		return s
	}
	short.Schedule.Warmup, short.Schedule.Jobs = int64(warmup), coarse(jobs)
	if 2*int64(max(short.short.leastBlocks, soundBlocks))*short.Schedule.BlockJobs(0) > firstRound*s.Schedule.BlockJobs(0) {
		return s
	}
	return &short
}

// allowsShortRound holds for the plain means of a system that opts in, where nothing is in doubt and
// the user has fixed no length. Counting a quantile takes more jobs than a short round has.
func (s *SimulatedWork) allowsShortRound() bool {
	if spec := &s.Spec; !s.traits.Short.Allowed || s.traits.Waits.Plain || s.traits.Correlated || spec.Method != Simulation ||
		spec.Sketch || spec.SteadyStart || spec.FixedWarmup || spec.Jobs > 0 {
		return false
	}
	anyStable := false
	for _, metric := range s.Plan.Metrics {
		if metric.Stability == model.Stable && metric.Note == "" {
			anyStable = true
		} else if metric.Stability != model.Unstable {
			return false
		}
	}
	return anyStable
}

// greatestSkew is the greatest squaredSkewness among a point's laws of times and of counts.
func greatestSkew(set param.Set) (skew float64) {
	for _, p := range set.Schema.Params {
		switch p.Type {
		case model.Law:
			skew = max(skew, squaredSkewness(set.Law(p.Name).Moment))
		case model.Count:
			skew = max(skew, squaredSkewness(set.Count(p.Name).Moment))
		}
	}
	return skew
}

// squaredSkewness is that of X², whose mean the mean wait follows. It is 44 for an exponential law,
// about 1/p where values of chance p cause most of the spread, and NaN or +Inf with no sixth moment.
func squaredSkewness(moment func(int) float64) float64 {
	// A smaller variance is rounding, or too small to move a mean.
	const leastVariance = 1e-6
	second := moment(2)
	if second == 0 {
		return 0
	}
	fourth, sixth := moment(4)/second/second, moment(6)/second/second/second
	variance, third := fourth-1+leastVariance, sixth-float64(3*fourth)+2
	return third / variance * third / variance / variance
}

// firstShortRound is larger without control variates, which remove most of a mean's skewness.
func (j *Judge) firstShortRound() int {
	switch least := j.short.leastBlocks; {
	case !j.controlled():
		return 2 * max(least, soundBlocks)
	case j.Goal.Precision < loosePrecision:
		return max(least, soundBlocks)
	default:
		return least
	}
}

// shortShortfall is the factor by which short work must grow. doubted says that a row has a fault
// which more short replications may not mend.
func shortShortfall(rows []assessment) (shortfall float64, doubted bool) {
	for i := range rows {
		if excess := rows[i].relativeHalfWidth() / loosestShortPrecision; excess > 1 {
			shortfall = max(shortfall, excess*excess)
		}
		for _, w := range rows[i].warnings {
			doubted = doubted || !w.harmless && !w.ofPrecision
		}
	}
	return shortfall, doubted
}

// outgrows reports whether short work should give way to the full, when so many of its blocks are done and
// it seems to need so many times as much. It stays where the budget has no room for a full round.
func (j *Judge) outgrows(blocks int, shortfall float64, doubted bool) bool {
	nanos := func(s Schedule) float64 { return float64(float64(s.BlockJobs(0))*j.Plan.Cost) + BlockOverheadNanos }
	tooDear := shortfall > 1 && float64(blocks)*shortfall*nanos(j.Schedule) > firstRound*nanos(j.short.full.Schedule)
	return (doubted || tooDear) && j.fullJudge(blocks).Affordable(firstRound) == firstRound
}
