package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

var _ limits.Network = (*system)(nil)

// queuesRunAlone reports whether no queue is held up or relieved by another.
func (s *system) queuesRunAlone() bool { return s.servers == 1 || !s.splitMerge && !s.dropsTasks() }

// criticalSpeed is that of the slowest server that jobs need. Where queues run alone, the response
// saturates with it: by then slower queues are unstable, and the waits at faster ones negligible.
func (s *system) criticalSpeed() float64 { return s.bank.Fastest(s.need).Slowest() }

func (s *system) bottlenecks() limits.Bottlenecks {
	speed, atLeastAsFast, queues := s.criticalSpeed(), 0, 0
	for _, g := range s.bank {
		if g.Speed >= speed {
			atLeastAsFast, queues = atLeastAsFast+g.Count, g.Count
		}
	}
	b := limits.NewBottlenecks(precedence.Parallel(queues), s.Point, speed)
	b.Spare = atLeastAsFast - s.need
	return b
}

func (s *system) Diffusion() model.System {
	if !s.queuesRunAlone() {
		return nil
	}
	return s.bottlenecks().Diffusion()
}

// InfiniteWorkVariance implements limits.WorkDescriber. A cancelled task lasts no longer than its job.
func (s *system) InfiniteWorkVariance() bool {
	return s.Point.InfiniteWorkVariance() && (s.queuesRunAlone() || math.IsInf(s.timeAlone().Second, 1))
}

func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	switch {
	case regime == limits.Light:
		return limits.ExactLight("", limits.ClosedForm, s.Arrivals, s.timeAlone().Mean, s.exactLightSlope())
	case s.Correlated:
	case s.queuesRunAlone():
		return s.bottlenecks().Theory()
	case s.isSingleQueue():
		job := s.timeAlone()
		return limits.Exact(limits.HeavyLimit, limits.ClosedForm, limits.Kingman(job.Mean, s.GapSCV(), job.Variance()/(job.Mean*job.Mean)))
	}
	return nil
}

// exactLightSlope is NaN where no formula is known.
func (s *system) exactLightSlope() float64 {
	switch {
	case s.isSingleQueue():
		return s.timeAlone().Second / 2
	case s.need == s.servers && len(s.bank) == 1 && dist.IsExponential(s.Service):
		// V_K is this slope (Varma and Makowski 1994); only its use as a heavy-traffic limit is a conjecture.
		mean := s.Service.Mean() / s.bank.Slowest()
		return queue.VarmaMakowski(s.servers) * mean * mean
	}
	return math.NaN()
}

// DeriveLimits gives the approximations of Varma and Makowski (1990), which are for jobs that wait for every task.
func (s *system) DeriveLimits(known limits.Known) []model.Result {
	if s.need < s.servers || !s.queuesRunAlone() {
		return nil
	}
	return s.bottlenecks().ApproximateLimits(known)
}

func (s *system) Interpolate(known limits.Known) []model.Result {
	if !s.queuesRunAlone() {
		return nil
	}
	return limits.Interpolations(known, s.DeriveLimits(known), s.loadAt(s.criticalSpeed()))
}
