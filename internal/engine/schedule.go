package engine

import (
	"cmp"
	"errors"
	"math/bits"

	"github.com/forksweep/forksweep/model"
)

// Lanes is the number of replications in a block, which is the unit of simulated work.
const Lanes = 8

const (
	// blocksPerLevel blocks have one length, and the next so many have twice that.
	blocksPerLevel = 8
	// blockNanos is the cost at which replications stop doubling, so that a hard point is many tasks.
	blockNanos = 5e8

	// These are in relaxation times.
	firstWarmup, warmupPerDoubling, longestWarmup = 4, 2, 20
	firstLength                                   = 64
	// lengthPerWarmup keeps the warm-up a small part of the cost.
	lengthPerWarmup = firstLength / firstWarmup

	// A first replication from the steady state measures about so many jobs, in at least so many episodes.
	firstSteadyLength, leastEpisodes = 1 << 15, 16

	leastRelaxation = 16
	// These limits keep every count of jobs far inside an int64.
	mostRelaxation = 1 << 44
	mostJobs       = 1 << 56
)

// A Schedule gives each block of one work item its warm-up and length. It depends on the point
// alone: not on the precision, the budget or the workers. So more blocks extend fewer.
type Schedule struct {
	Relaxation int64 `json:"relaxation"`
	// Longest is the length, in jobs, at which a block costs about blockNanos.
	Longest int64 `json:"longest"`
	// Warmup is −1 where it is chosen by block, and Jobs is 0.
	Warmup int64 `json:"warmup"`
	Jobs   int64 `json:"jobs"`
	// Period, if not zero, is the jobs after which the arrivals repeat. A replication measures whole periods,
	// or the few that met a great burst twice would be missing from most runs, and from their intervals.
	Period int64 `json:"period,omitempty"`
	// Episode, if not zero, is the jobs to measure from each draw of the steady state. A replication
	// is then many episodes, each with its own warm-up.
	Episode int64 `json:"episode,omitempty"`
	// Shortest, if not zero, is the length of the first replications in place of the usual one.
	Shortest int64 `json:"shortest,omitempty"`
}

// newSchedule sizes the replications of a plan from PlanOf. episode is 0 for a start from empty.
func newSchedule(spec *Spec, plan model.Plan, episode float64) Schedule {
	s := Schedule{
		Relaxation: coarse(min(max(plan.Relaxation, leastRelaxation), mostRelaxation)),
		Longest:    coarse(min(max(blockNanos/Lanes/plan.Cost, leastRelaxation), mostRelaxation)),
		Warmup:     -1,
		Jobs:       spec.Jobs,
	}
	if episode > 0 {
		s.Episode = coarse(min(episode, mostRelaxation))
		s.Shortest = s.Episode * max(min(firstSteadyLength, s.Longest/4)/s.Episode, leastEpisodes)
	}
	if plan.Independent {
		s.Warmup = 0
	} else if spec.FixedWarmup {
		s.Warmup = spec.Warmup
	}
	return s
}

// coarse rounds up to 4, 5, 6 or 7 times a power of two, letting through what is a hair above.
// The last bits of a plan, which may differ between architectures, then make no difference.
func coarse(x float64) int64 {
	n := uint64(x*0.9990234) + 1
	step := uint64(1) << max(bits.Len64(n)-3, 0)
	return int64((n + step - 1) / step * step)
}

func (s Schedule) check() error {
	if s.Relaxation < 1 || s.Relaxation > 2*mostRelaxation || s.Longest < 1 || s.Longest > 2*mostRelaxation ||
		s.Warmup < -1 || s.Warmup > mostJobs || s.Jobs < 0 || s.Jobs > mostJobs || s.Episode < 0 || s.Episode > 2*mostRelaxation ||
		s.Shortest < 0 || s.Shortest > mostJobs || s.Period < 0 || s.Period > mostJobs {
		return errors.New("the run lengths are out of range")
	}
	return nil
}

// doublings is about how many times the total work has doubled by a block, and length the block's
// jobs before the warm-up is considered.
func (s Schedule) doublings(block int) (doublings int, length int64) {
	level := block / blocksPerLevel
	for length = cmp.Or(s.Shortest, firstLength*s.Relaxation); doublings < level && 2*length <= s.Longest; doublings++ {
		length *= 2
	}
	return doublings + bits.Len(uint(level-doublings+1)) - 1, length
}

// episodes returns the jobs that each episode of a block discards and then measures, and all the
// jobs that a replication measures. A replication that starts empty is one episode.
func (s Schedule) episodes(block int) (warmup, length, jobs int64) {
	if s.Jobs > 0 {
		warmup = min(max(s.Jobs/lengthPerWarmup, firstWarmup*s.Relaxation), longestWarmup*s.Relaxation)
		if jobs = s.Jobs; s.Episode > 0 {
			warmup = min(warmup, 2*firstWarmup*s.Relaxation)
		}
	} else {
		var doublings int
		doublings, jobs = s.doublings(block)
		if warmup = int64(firstWarmup+warmupPerDoubling*doublings) * s.Relaxation; s.Shortest == 0 {
			jobs = max(jobs, lengthPerWarmup*warmup)
		}
	}
	if s.Period > 0 && s.Jobs == 0 {
		jobs = (jobs + s.Period - 1) / s.Period * s.Period
	}
	if s.Warmup >= 0 {
		warmup = s.Warmup
	}
	return warmup, cmp.Or(s.Episode, jobs), jobs
}

// Length returns all the jobs that each replication of a block discards, and all that it measures.
func (s Schedule) Length(block int) (warmup, jobs int64) {
	warmup, length, jobs := s.episodes(block)
	return warmup * ((jobs + length - 1) / length), jobs
}

// BlockJobs is all the jobs of a block, warm-up included.
func (s Schedule) BlockJobs(block int) int64 {
	warmup, jobs := s.Length(block)
	return Lanes * (warmup + jobs)
}

// chunk is how many jobs to simulate between looks at the context: about 2 ms.
func (s Schedule) chunk() int64 { return max(s.Longest/256, 1) }
