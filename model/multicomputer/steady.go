package multicomputer

import (
	"sort"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	t := s.Jobs.Traits(s.Load)
	if s.Load < 1 {
		t.Short.Allowed, t.Waits = true, s.waits().Rare()
		t.Short.Parts = s.parts()
	}
	return t
}

// SteadyStart implements steady.Starter. With blind routing and no feedback, each server is an
// M/G/1 queue whose tasks come in batches.
func (s *system) SteadyStart() *steady.Start {
	if !s.Poisson() || s.Feedback > 0 || s.Load >= 1 || !s.Blind() && s.servers > 1 {
		return nil
	}
	share := s.randomShare()
	queues := steady.Queues{Count: s.servers, Task: queue.TimeOf(s.Service, 1), Joined: !s.whole(), Load: s.Load, Share: share.Mean * share.Mean / share.Second}
	start := steady.NewStart(s.Plan(), queues, s.beginSteady(false))
	// The other policies' control is an auxiliary queue, which would start empty.
	if s.Blind() {
		start.Controlled = queues.WithSamplers(s.beginSteady(true))
	}
	return start
}

func (s *system) beginSteady(controlled bool) steady.BeginFunc {
	return func(streams []dist.Streams, samplers []steady.Sampler) (model.Replications, func()) {
		if !s.Blind() || !s.suitsLanes(streams) {
			return s.beginSeparately(controlled)(streams, samplers)
		}
		l, backlogs := s.newLanes(streams), make([]func() float64, len(streams))
		for lane := range backlogs {
			backlogs[lane] = s.backlogs(streams[lane], samplers[lane])
		}
		return l.replications(controlled), func() { l.restart(backlogs) }
	}
}

func (s *system) beginSeparately(controlled bool) steady.BeginFunc {
	return steady.Separately(func(streams dist.Streams, sampler steady.Sampler) (replicate.Step, func()) {
		source, all, backlog := workload.NewSource(s.Jobs, streams), servers.NewBlind(s.Policy, s.servers), s.backlogs(streams, sampler)
		var controls workload.Controls
		if controlled {
			controls = s.controls(all)
		}
		return s.step(streams, source, all, controls), func() {
			for server := range all.Free {
				all.Free[server] = backlog()
			}
			source.Restart(servers.Total(all.Free))
		}
	})
}

// backlogs returns the function that draws one server's backlog. What is left of a batch that is
// met in service is part of one task, and the later tasks of its fork that went to the same server.
func (s *system) backlogs(streams dist.Streams, sampler steady.Sampler) func() float64 {
	later, tasks := laterTasks(s.Tasks), streams.Times("steady tasks", s.Service, 1)
	addLater := func(work float64) float64 {
		for i := range min(sort.SearchFloat64s(later, sampler.Uniforms.Next()), len(later)-1) {
			if s.whole() || s.Routing == inTurn && (i+1)%s.servers == 0 || s.Routing == random && sampler.Uniforms.Next()*float64(s.servers) < 1 {
				work += tasks.Next()
			}
		}
		return work
	}
	return func() float64 { return sampler.BatchBacklog(s.Load, addLater) }
}

// laterTasks is the distribution function of the number of tasks that follow a random one in its fork.
func laterTasks(fork dist.Count) []float64 {
	cumulative, beyond, total := make([]float64, fork.Max()), 1.0, 0.0
	for n := range cumulative {
		beyond = max(beyond-fork.Prob(n), 0)
		total += beyond
		cumulative[n] = total / fork.Mean()
	}
	return cumulative
}
