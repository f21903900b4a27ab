package mirror

import (
	"fmt"

	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

func (s *system) Plan() model.Plan {
	forkJoin := stability.Classify(forkJoinMean, s.Load, s.service)
	plan := model.Plan{Metrics: []model.Metric{forkJoin, s.regularMetric()}, Controls: s.controls().Names(), Cost: 15}
	// A server counts time in its own tasks, and sees only some of the jobs.
	busiest := 0
	if s.routed(1).mean > s.routed(0).mean {
		busiest = 1
	}
	share := s.routed(busiest).mean / s.visit(busiest, 1).mean
	if s.centralized {
		share = 1 - float64(s.regularShare/2)
	}
	plan.Relaxation = queue.Relaxation(s.stableLoad(), s.GapSCV(), s.service) / share
	// The other server may get few tasks, and yet be slow enough to matter.
	if other := s.routed(1 - busiest); !s.centralized && other.mean > 0 {
		share = other.mean / s.visit(1-busiest, 1).mean
		plan.Relaxation = max(plan.Relaxation, queue.Relaxation(s.Rate*other.mean, s.GapSCV(), s.service)/share)
	}
	return plan
}

// stableLoad is the load of the busiest server that a stable class depends on, if there is such a class.
func (s *system) stableLoad() float64 {
	if s.Load >= 1 {
		return s.regularLoad()
	}
	return s.Load
}

// regularLoad is the load of the busiest server that regular jobs cannot avoid.
func (s *system) regularLoad() float64 { return s.Load * (s.regularDemand() / s.demand()) }

func (s *system) regularMetric() model.Metric {
	metric := stability.Classify(regularMean, s.regularLoad(), s.service)
	metric.Saturation = s.demand() / s.regularDemand()
	switch {
	case metric.Stability == model.Unstable && metric.Saturation > 1:
		metric.Note = fmt.Sprintf("load %.6g saturates the server that regular jobs use; keep load below %.6g", s.Load, metric.Saturation)
	case metric.Stability == model.Infinite && s.centralized && s.passesLongTasks() && stability.WaitTailIndex(s.service, 2) > 1:
		// In a queue with a spare server, one long task need not hold others up (Scheller-Wolf 2003).
		// Two at once do, and under a yet heavier tail that makes the mean infinite too.
		metric.Stability = model.Unknown
		stability.DoubtAlways(&metric, "service times have infinite variance, and though regular jobs can pass one long task their mean may be infinite")
	}
	return metric
}

// passesLongTasks reports whether either server alone could keep up with every job.
func (s *system) passesLongTasks() bool {
	slow, _ := s.bySpeed()
	return s.Rate*s.visit(slow, 1).mean <= 1
}
