package dag

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	return traits.Traits{Gaps: s.arrivals, Rate: s.rate, Load: s.load,
		Task: queue.TimeOf(s.service, 1/slices.Min(s.speeds)), Tasks: float64(len(s.graph))}
}

// SteadyStart implements steady.Starter. Only a node with no predecessor is an M/G/1 queue.
func (s *system) SteadyStart() *steady.Start {
	if !s.poisson() || s.load >= 1 || s.edges() > 0 {
		return nil
	}
	start := steady.NewStart(s.Plan(), steady.Queues{Count: len(s.graph), Joined: len(s.graph) > 1, Load: s.load, Share: 1})
	start.Begin = func(streams []dist.Streams) steady.Replications {
		return &episodes{s.startGroup(streams, s.graph.Compile(), new(controls)), s, steady.NewSampler(queue.TimeOf(s.service, 1)), steady.Uniforms(streams)}
	}
	return start
}

// episodes is a simulation that can restart.
type episodes struct {
	*simulation
	system   *system
	backlogs steady.Sampler
	uniforms []*dist.Sampler
}

// Restart leaves each node as it is just after an arrival in the steady state.
func (e *episodes) Restart() {
	for node, speed := range e.system.speeds {
		e.services[node].Fill(e.times[:1])
		for lane, uniforms := range e.uniforms {
			e.stations[node].Done[lane] = e.times[0][lane] + e.backlogs.Backlog(e.system.rate*e.backlogs.Mean/speed, uniforms)/speed
		}
	}
}
