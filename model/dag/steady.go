package dag

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	waits := traits.Waits{Load: s.Load, GapSCV: s.GapSCV(), ServiceSCV: dist.SCV(s.Service), KeepControls: !s.inRow()}
	return traits.Traits{Arrivals: s.Arrivals, Load: s.Load, Short: traits.ShortRound{Allowed: true}, Waits: waits.Rare(),
		Task: queue.TimeOf(s.Service, 1/slices.Min(s.speeds)), Tasks: float64(len(s.graph))}
}

// SteadyStart implements steady.Starter. Only a node with no predecessor is an M/G/1 queue.
func (s *system) SteadyStart() *steady.Start {
	if !s.Poisson() || s.Load >= 1 || s.edges() > 0 {
		return nil
	}
	queues := steady.Queues{Count: len(s.graph), Task: queue.TimeOf(s.Service, 1), Joined: len(s.graph) > 1, Load: s.Load, Share: 1}
	return steady.NewStart(s.Plan(), queues, func(streams []dist.Streams, samplers []steady.Sampler) (model.Replications, func()) {
		run := s.startGroup(streams, nil)
		// A restart leaves each node as it is just after an arrival.
		return run.replications(), func() {
			for node, speed := range s.speeds {
				run.services[node].Fill(run.times[:1])
				for lane, sampler := range samplers {
					run.stations[node].Done[lane] = run.times[0][lane] + sampler.Backlog(s.Rate*s.Service.Mean()/speed)/speed
				}
			}
		}
	})
}
