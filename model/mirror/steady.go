package mirror

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	slow, _ := s.bySpeed()
	return traits.Traits{Gaps: s.arrivals, Rate: s.rate, Load: s.stableLoad(), Task: queue.TimeOf(s.service, 1/s.speeds[slow]), Tasks: 2}
}

// SteadyStart implements steady.Starter. With regular jobs routed at random, each server is an M/G/1 queue.
func (s *system) SteadyStart() *steady.Start {
	if s.centralized || !dist.IsExponential(s.arrivals) || s.stableLoad() >= 1 {
		return nil
	}
	queues := steady.Queues{Count: 2, Joined: true, Load: s.stableLoad(), Share: 1}
	for server := range 2 {
		if share := s.routedShare(server); share > 0 {
			queues.Share = min(queues.Share, share)
		}
	}
	start := steady.NewStart(s.Plan(), queues)
	start.Begin = func(streams []dist.Streams) steady.Replications {
		backlogs, scratch := steady.NewSampler(queue.TimeOf(s.service, 1)), new(jobs)
		return steady.Separately(streams, func(streams dist.Streams) steady.Replication {
			return &episodes{s.newReplication(streams, nil, scratch), backlogs, streams.Uniforms(steady.Stream)}
		})
	}
	return start
}

// episodes is a replication that can restart.
type episodes struct {
	*replication
	backlogs steady.Sampler
	uniforms *dist.Sampler
}

// Restart leaves the servers as they are just after an arrival in the steady state.
func (e *episodes) Restart() {
	both, routed := e.uniforms.Next() >= e.regularShare, 0
	if e.uniforms.Next() >= e.route[0] {
		routed = 1
	}
	for server, speed := range e.speeds {
		work := e.backlogs.Backlog(e.rate*e.routed(server).mean, e.uniforms)
		if both || server == routed {
			work += e.tasks[server].Next()
		}
		e.routedBacklog[server] = work / speed
	}
}
