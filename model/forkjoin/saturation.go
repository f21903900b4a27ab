package forkjoin

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// saturationRange brackets the load that saturates a system with cancel and 1 < need < servers.
// By the saturation rule (Baccelli and Foss 1995), that is where jobs arrive as fast as an endless
// backlog is worked off, whatever the law of the gaps.
func (s *system) saturationRange() (low, high float64) {
	// A task that is dropped part-way loses progress if its mean residual time falls with age, and
	// is well rid of if it rises. So the rate of memoryless servers bounds the first kind from
	// above and the second from below.
	var falls, rises bool
	if branches, ok := dist.GammaMixture(s.Service); ok {
		falls = len(branches) == 1 && branches[0].Shape >= 1
		rises = !slices.ContainsFunc(branches, func(b dist.Branch) bool { return b.Shape > 1 })
	}
	memoryless := s.memorylessSaturation()
	if dist.IsExponential(s.Service) {
		return memoryless, memoryless
	}

	// The system is no slower than split-merge, or than without cancel.
	low = max(s.saturationFor(s.timeAlone().Mean), s.bank.Fastest(s.need).Slowest()/s.bank.Slowest())
	// A job takes at least its last task, and at least the work of its shortest tasks.
	work := queue.ShortestWork(s.Service, s.need, s.servers)
	high = s.saturationFor(max(s.lastTaskTime().Mean, work/s.bank.TotalSpeed()))
	if rises {
		low = max(low, memoryless)
	}
	if falls {
		high = min(high, memoryless)
	}
	return low, high
}

// memorylessSaturation is exact for exponential tasks, where cancelling wastes nothing: servers/need
// for equal speeds (Joshi et al. 2014). Fast servers can give a job only one task each, so when
// some have run ahead for good, the others must supply the rest.
func (s *system) memorylessSaturation() float64 {
	least, behind, wanted := math.Inf(1), s.bank.TotalSpeed(), s.need
	// Among servers of one speed the ratio is monotone, so only whole groups need be tried.
	for _, g := range s.bank {
		least = min(least, behind/float64(wanted))
		if wanted -= g.Count; wanted <= 0 {
			break
		}
		behind -= float64(float64(g.Count) * g.Speed)
	}
	return least / s.bank.Slowest()
}

type pilotKey struct {
	service, bank string
	need          int
}

var pilots = memo.Table[pilotKey, float64]{Capacity: 1 << 11}

// pilotSaturation estimates the saturation to about a percent, from a short run with an endless
// backlog and a fixed stream. It only sizes runs: no value and no status rests on it.
func (s *system) pilotSaturation() float64 {
	return pilots.Get(pilotKey{s.Service.String(), s.bank.Key(), s.need}, func() float64 {
		tasks := dist.NewStreams([32]byte{}, 0).Times("pilot", s.Service, 1)
		jobs := min(1<<13, max(128, (1<<17)/s.servers))
		free, sorted := make([]float64, s.servers), make([]float64, s.servers)
		var start, end float64
		for job := -jobs / 4; job < jobs; job++ {
			if job == 0 {
				start = end
			}
			i := 0
			for _, g := range s.bank {
				for range g.Count {
					free[i] = min(free[i], end) + tasks.Next()/g.Speed
					i++
				}
			}
			copy(sorted, free)
			slices.Sort(sorted)
			end = sorted[s.need-1]
		}
		return s.saturationFor((end - start) / float64(jobs))
	})
}
