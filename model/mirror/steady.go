package mirror

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	slow, _ := s.bySpeed()
	waits := traits.Waits{Load: s.regularLoad(), GapSCV: s.GapSCV(), ServiceSCV: dist.SCV(s.service), KeepControls: s.Poisson() && !s.centralized}
	if s.centralized {
		waits.Pool = 2
	}
	return traits.Traits{Arrivals: s.Arrivals, Load: s.stableLoad(), Task: queue.TimeOf(s.service, 1/s.speeds[slow]), Tasks: 2,
		Short: traits.ShortRound{Allowed: true}, Waits: waits.Rare()}
}

// SteadyStart implements steady.Starter. With regular jobs routed at random, each server is an M/G/1 queue.
func (s *system) SteadyStart() *steady.Start {
	if s.centralized || !s.Poisson() || s.stableLoad() >= 1 {
		return nil
	}
	queues := steady.Queues{Count: 2, Task: queue.TimeOf(s.service, 1), Joined: true, Load: s.stableLoad(), Share: 1}
	for server := range 2 {
		if share := s.routedShare(server); share > 0 {
			queues.Share = min(queues.Share, share)
		}
	}
	begin := func(controls replicate.Controls[*sums]) steady.BeginFunc {
		return steady.Separately(func(streams dist.Streams, sampler steady.Sampler) (replicate.Step, func()) {
			r := s.newReplication(streams, controls, new(jobs))
			return r.step, func() { r.restart(sampler) }
		})
	}
	start := steady.NewStart(s.Plan(), queues, begin(nil))
	start.Controlled = queues.WithSamplers(begin(s.controls()))
	return start
}

// restart leaves the servers as they are just after an arrival in the steady state.
func (r *replication) restart(sampler steady.Sampler) {
	both, second := sampler.Uniforms.Next() >= r.regularShare, sampler.Uniforms.Next() >= r.route[0]
	for server, speed := range r.speeds {
		work := sampler.Backlog(r.Rate * r.routed(server).mean)
		if both || second == (server == 1) {
			work += r.tasks[server].Next()
		}
		r.routedBacklog[server] = work / speed
	}
}
