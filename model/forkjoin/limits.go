package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

var (
	_ limits.Theorist       = (*system)(nil)
	_ limits.HeavyEstimator = (*system)(nil)
	_ limits.LightEstimator = (*system)(nil)
	_ limits.Deriver        = (*system)(nil)
)

// queuesRunAlone reports whether no queue is held up or relieved by another.
func (s *system) queuesRunAlone() bool { return s.servers == 1 || !s.splitMerge && !s.dropsTasks() }

// criticalSpeed is that of the slowest server that jobs cannot do without. Where queues run alone,
// the response saturates with it: by then slower queues are endless, and faster ones negligible.
func (s *system) criticalSpeed() float64 { return s.bank.Fastest(s.need).Slowest() }

func (s *system) bottlenecks() limits.Bottlenecks {
	speed, atLeastAsFast, queues := s.criticalSpeed(), 0, 0
	for _, g := range s.bank {
		if g.Speed >= speed {
			atLeastAsFast, queues = atLeastAsFast+g.Count, g.Count
		}
	}
	b := limits.NewBottlenecks(precedence.Parallel(queues), s.arrivals, s.service, speed)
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
	return limits.InfiniteVariance(s.service) && (s.queuesRunAlone() || math.IsInf(s.timeAlone().Second, 1))
}

func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	if regime == limits.Heavy {
		return s.heavyTheory()
	}
	if !limits.Thins(s.arrivals) {
		return nil
	}
	results := []model.Result{limits.Exact(limits.LightResponse, s.timeAlone().Mean)}
	if slope := s.exactLightSlope(); dist.IsExponential(s.arrivals) && !math.IsNaN(slope) && !math.IsInf(slope, 1) {
		results = append(results, limits.Exact(limits.LightSlope, slope))
	}
	return results
}

func (s *system) heavyTheory() []model.Result {
	switch {
	case s.queuesRunAlone():
		return s.bottlenecks().Theory()
	case s.isSingleQueue():
		job := s.timeAlone()
		return limits.Bottlenecks{
			Graph: precedence.Parallel(1), TaskMean: job.Mean,
			ArrivalSCV: dist.SCV(s.arrivals), ServiceSCV: job.Variance() / (job.Mean * job.Mean),
		}.Theory()
	}
	return nil
}

// exactLightSlope is NaN where no formula is known.
func (s *system) exactLightSlope() float64 {
	switch {
	case s.isSingleQueue():
		return s.timeAlone().Second / 2
	case s.need == s.servers && len(s.bank) == 1 && dist.IsExponential(s.service):
		// V_K is this slope (Varma and Makowski 1994); only its use as a heavy-traffic limit is a conjecture.
		mean := s.service.Mean() / s.bank.Slowest()
		return queue.VarmaMakowski(s.servers) * mean * mean
	}
	return math.NaN()
}

// DeriveLimits gives the guesses of Varma and Makowski (1990), which are for jobs that wait for every task.
func (s *system) DeriveLimits(known limits.Known) []model.Result {
	if s.need < s.servers || !s.queuesRunAlone() {
		return nil
	}
	return s.bottlenecks().Guesses(known)
}

func (s *system) Interpolate(known limits.Known) []model.Result {
	if !s.queuesRunAlone() {
		return nil
	}
	return limits.Interpolations(known, s.DeriveLimits(known), s.loadAt(s.criticalSpeed()))
}
