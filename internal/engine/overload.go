package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/model"
)

const (
	// Replications are in two states when their requests in flight differ by splitRatio, or by leastSplit and
	// by splitSpread times the noise within one. In one state, they differ by under 3 times and 10 such noises.
	splitRatio, leastSplit, splitSpread = 5, 1.25, 16
	// A split may be a rare long backlog while under rareCollapse of the replications show it. Longer ones tell
	// which, within splitDoublings of the work.
	rareCollapse, splitDoublings = 0.1, 2
	// watchedBlocks are the latest and longest, in which a split counts.
	watchedBlocks = 2 * blocksPerLevel
)

// An overload is what has been found of a metric that drifts, or of a watched class of jobs.
type overload struct {
	warning
	// void says that the rows get no value, and unstable that they get that status.
	void, unstable bool
}

// overloads returns the finding that applies to each metric of the plan, if any.
func (j *Judge) overloads(blocks []*Block) []*overload {
	byMetric := make([]*overload, len(j.Plan.Metrics))
	for m, metric := range j.Plan.Metrics {
		if j.traits.Watches == nil && metric.Stability == model.Unknown {
			if drift, unstable := j.drift(blocks, m, "the mean"); drift != nil {
				byMetric[m] = &overload{warning: *drift, void: true, unstable: unstable}
			}
		}
	}
	for _, w := range j.traits.Watches {
		if j.Plan.Metrics[w.Response].Stability == model.Unstable {
			continue
		}
		if found := j.watch(blocks, w); found != nil {
			for _, m := range w.Rows {
				if byMetric[m] == nil || found.void && !byMetric[m].void {
					byMetric[m] = found
				}
			}
		}
	}
	return byMetric
}

func (j *Judge) watch(blocks []*Block, w traits.Watch) *overload {
	diverged := func(cause warning, final bool) *overload {
		if w.Bounded != "" && final {
			cause.text += "; " + w.Bounded
		}
		return &overload{warning: cause, void: true, unstable: final && w.Bounded == ""}
	}
	latest := blocks[max(len(blocks)-watchedBlocks, 0):]
	if share := shareOf(j.measures(blocks, w.Overflow), func(m Measure) bool { return m.Value > 0 }); share > 0 {
		return diverged(warning{text: fmt.Sprintf("%s of the replications collapsed: %s met a backlog that grew far past any that the system should have, unless it is at the very edge of stability", percent(share), w.Jobs)}, true)
	}
	if j.shareCounting(latest, w.Failed) == 0 {
		return &overload{void: true, warning: warning{text: w.Jobs + " starve: none ended in the latest replications"}}
	}

	var split string
	var collapsed float64
	if w.Feedback {
		split, collapsed = splitStates(j.measures(latest, w.InFlight))
	}
	for _, m := range []int{w.InFlight, w.Response} {
		if j.Plan.Metrics[m].Stability != model.Unknown {
			continue
		}
		what := "the response of " + w.Jobs
		if m == w.InFlight {
			what = "the backlog of " + w.Jobs
		}
		if drift, final := j.drift(blocks, m, what); drift != nil {
			if split != "" {
				drift.text = split + "; " + drift.text
			}
			return diverged(*drift, final)
		}
	}
	if split == "" {
		return nil
	}
	found := &overload{warning: warning{text: split + ", so a mean over both describes neither; lower the load, or limit retries and hedges with a budget"}}
	if doublings, _ := j.Schedule.doublings(len(blocks) - 1); collapsed < rareCollapse && doublings < splitDoublings {
		found.shortfall = blindShortfall
	}
	return found
}

// splitStates describes replications that lie in two states, given their requests in flight. Else it is empty.
func splitStates(inFlight []Measure) (text string, collapsed float64) {
	inFlight = slices.DeleteFunc(inFlight, func(m Measure) bool { return m.Weight == 0 })
	if len(inFlight) < 2 {
		return "", 0
	}
	// With the job's own request counted, the ratio of two nearly empty systems is near 1.
	low, high, noises := math.Inf(1), 0.0, make([]float64, len(inFlight))
	for i, m := range inFlight {
		low, high, noises[i] = min(low, 1+m.Value), max(high, 1+m.Value), math.Abs(m.Trend)
	}
	// In one state, a mean varies half as much as the difference of its halves. A median ignores the
	// replications that change state, and that of a normal law's size is 0.6745 deviations.
	slices.Sort(noises)
	noise := noises[len(noises)/2] / 2 / 0.6745 * (1 + Lanes/float64(len(noises)))
	if high < splitRatio*low && (high < leastSplit*low || high-low < splitSpread*noise) {
		return "", 0
	}
	middle := math.Sqrt(low * high)
	collapsed = shareOf(inFlight, func(m Measure) bool { return 1+m.Value+max(m.Trend, 0)/2 > middle })
	return fmt.Sprintf("the system has two states: %s of the replications collapsed, with up to %.3g requests in flight where others had %.3g", percent(collapsed), high, low), collapsed
}

// doubtNoSuccess ends the search for a mean over nothing. rows are the mean and its quantiles. The few jobs
// that succeed before a replication collapses say nothing of the steady state either.
func (j *Judge) doubtNoSuccess(blocks []*Block, m int, rows []assessment) {
	counting := j.shareCounting(blocks[max(len(blocks)-blocksPerLevel, 0):], m)
	text := "no request reached a worker, so there is no mean"
	if j.traits.Role(m).Failures && counting < 0.5 {
		text = "in most replications no job succeeded, so there is no response time"
	} else if counting > 0 {
		return
	}
	for i := range rows {
		rows[i].Value, rows[i].Low, rows[i].High, rows[i].warnings = math.NaN(), math.NaN(), math.NaN(), []warning{{text: text}}
	}
}

// shareCounting is the share of replications that had something to take a metric's mean over.
func (j *Judge) shareCounting(blocks []*Block, m int) float64 {
	return shareOf(j.measures(blocks, m), func(m Measure) bool { return m.Weight > 0 })
}

// measures lists a metric's measure in each replication.
func (j *Judge) measures(blocks []*Block, m int) []Measure {
	all := make([]Measure, 0, Lanes*len(blocks))
	for _, block := range blocks {
		for lane := range Lanes {
			all = append(all, j.measure(block, lane, m))
		}
	}
	return all
}

func shareOf(measures []Measure, holds func(Measure) bool) float64 {
	count := 0
	for _, m := range measures {
		if holds(m) {
			count++
		}
	}
	return float64(count) / float64(len(measures))
}

func percent(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) }
