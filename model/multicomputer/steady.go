package multicomputer

import (
	"sort"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits { return s.jobs.Traits(s.load) }

// SteadyStart implements steady.Starter. With blind routing and no feedback, each server is an
// M/G/1 queue whose tasks come in batches.
func (s *system) SteadyStart() *steady.Start {
	if !s.jobs.Poisson() || s.jobs.Feedback > 0 || s.load >= 1 || !s.blind() && s.servers > 1 {
		return nil
	}
	share := s.randomShare()
	start := steady.NewStart(s.Plan(), steady.Queues{Count: s.servers, Joined: !s.whole(), Load: s.load, Share: share.Mean * share.Mean / share.Second})
	start.Begin = func(streams []dist.Streams) steady.Replications {
		task, later := queue.TimeOf(s.jobs.Service, 1).Tail(), laterTasks(s.jobs.Tasks)
		return steady.Separately(streams, func(streams dist.Streams) steady.Replication { return s.newEpisodes(streams, task, later) })
	}
	return start
}

func (s *system) newEpisodes(streams dist.Streams, task *queue.Tail, later []float64) *episodes {
	queues := &blindQueues{policy: s.policy, free: make([]float64, s.servers)}
	return &episodes{
		replication: replication{source: workload.NewSource(s.jobs, streams), servers: queues, route: streams.Uniforms("route")},
		system:      s, queues: queues, task: task, later: later,
		uniforms: streams.Uniforms(steady.Stream), tasks: streams.Times("steady tasks", s.jobs.Service, 1),
	}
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

// episodes is a replication that can restart.
type episodes struct {
	replication
	system          *system
	queues          *blindQueues
	task            *queue.Tail
	later           []float64
	uniforms, tasks *dist.Sampler
}

func (e *episodes) Restart() {
	for server := range e.queues.free {
		e.queues.free[server] = steady.Backlog(e.system.load, e.uniforms, e.residualBatch)
	}
	e.source.Restart(workload.Total(e.queues.free))
}

// residualBatch draws what is left of a batch that is met in service: part of one task, and the
// later tasks of its fork that went to the same server.
func (e *episodes) residualBatch(uniforms *dist.Sampler) float64 {
	s, work := e.system, e.task.Residual(uniforms)
	later := min(sort.SearchFloat64s(e.later, uniforms.Next()), len(e.later)-1)
	for i := 1; i <= later; i++ {
		if s.whole() || s.routing == inTurn && i%s.servers == 0 || s.routing == random && pick(uniforms.Next(), s.servers) == 0 {
			work += e.tasks.Next()
		}
	}
	return work
}
