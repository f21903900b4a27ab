package open

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// The processes of package dist describe themselves through these.
type (
	modulated interface {
		Bursts() (ratio, share, length float64)
	}
	replayed interface {
		Outline() (gaps int, stretches []float64)
	}
)

// unadjusted takes off a scale and a shift. Neither makes a trace any burstier.
func unadjusted(gaps dist.Law) dist.Law {
	if adjusted, ok := gaps.(interface{ Unwrap() dist.Law }); ok {
		return unadjusted(adjusted.Unwrap())
	}
	return gaps
}

// burstsPerRelaxation makes a first round meet some thousands of bursts. The wait that a burst causes
// grows with the square of its length, so fewer would give a skewed mean and too narrow an interval.
const burstsPerRelaxation = 4

// mmpp returns the arrivals as a Markov-modulated Poisson process, if they are one.
func (a Arrivals) mmpp() (_ queue.MMPP, ok bool) {
	process, ok := a.Gaps.(modulated)
	if !ok {
		return queue.MMPP{}, false
	}
	ratio, share, length := process.Bursts()
	return queue.MMPP{Rate: a.Rate, Ratio: ratio, Share: share, Length: length}, true
}

// BurstyResponse is the exact mean response of one queue with exponential tasks of this mean, for
// those correlated arrivals that have a formula.
func (a Arrivals) BurstyResponse(meanTask float64) (mean float64, known bool) {
	if m, ok := a.mmpp(); ok {
		return m.ExponentialResponse(meanTask), true
	}
	return 0, false
}

// Period is the number of jobs after which the gaps repeat, or 0 if they never do.
func (a Arrivals) Period() int64 {
	if trace, ok := unadjusted(a.Gaps).(replayed); ok {
		gaps, _ := trace.Outline()
		return int64(gaps)
	}
	return 0
}

// BurstRelaxation is how many jobs correlated arrivals add to the relaxation time of a queue at this
// load. It gives the same bits on every architecture.
func (a Arrivals) BurstRelaxation(load float64) float64 {
	if !(load < 1) {
		load = 0 // there is no backlog to reach, but a run must still meet the bursts
	}
	if m, ok := a.mmpp(); ok {
		// A stable queue works off what a burst has overloaded it with in less than a cycle, on average.
		// Backlogs that outlast many cycles act as Brownian motion.
		return float64(burstsPerRelaxation*m.JobsPerCycle()) + queue.BrownianRelaxation(load, m.ExcessDispersion())
	}
	if trace, ok := unadjusted(a.Gaps).(replayed); ok {
		gaps, stretches := trace.Outline()
		// The margin is for tasks that happen to run long. Spells under 8 stretches are too short to show well.
		busy := longestBusySpell(stretches, load+float64((1-load)/4))
		return float64(gaps) * max(float64(busy)/float64(len(stretches)), 1.0/128)
	}
	return 0
}

// longestBusySpell is the most stretches in a row, round the trace, through which a fluid queue at this
// load stays busy. Before its end the queue remembers its start, however the gaps are correlated.
func longestBusySpell(stretches []float64, load float64) (longest int) {
	var backlog float64
	var spell int
	for range 2 {
		for _, gap := range stretches {
			if backlog += load - gap; backlog <= 0 {
				backlog, spell = 0, 0
			} else {
				spell++
			}
			longest = max(longest, spell)
		}
	}
	return longest
}
