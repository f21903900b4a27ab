// Package steady starts queues with Poisson arrivals in their steady state.
//
// Under a heavy tail, a queue that starts empty takes longer to reach that state than any run, and
// its jobs stay correlated for as long. So a replication is made of many short episodes, each from
// a new draw of the steady state.
//
// It may import model and the levels below it.
package steady

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// A Starter is a system that may be able to start in its steady state. It must be a
// traits.Provider too, since the engine asks only where the traits show a long memory.
type Starter interface {
	// SteadyStart is nil where the state cannot be sampled.
	SteadyStart() *Start
}

// A Start is a system's simulation in episodes.
type Start struct {
	// Plan has no controls. Its Relaxation is that of one episode.
	Plan model.Plan
	// Episode is the number of jobs to measure in each.
	Episode float64
	// Begin is like a system's Start, for one block. Restart must be called before the first Advance.
	Begin func(streams []dist.Streams) Replications
}

// Replications can begin a new episode.
type Replications interface {
	model.Replications
	// Restart makes the next job find a new draw of the steady state.
	Restart()
}

// A Replication is one run that can begin a new episode.
type Replication interface {
	model.Replication
	Restart()
}

// Separately is model.Separately for runs that can restart.
func Separately(streams []dist.Streams, start func(dist.Streams) Replication) Replications {
	var all separate
	all.Replications = model.Separately(streams, func(s dist.Streams) model.Replication {
		one := start(s)
		all.each = append(all.each, one)
		return one
	})
	return all
}

type separate struct {
	model.Replications
	each []Replication
}

func (all separate) Restart() {
	for _, replication := range all.each {
		replication.Restart()
	}
}

// Queues describes a system's M/G/1 queues.
type Queues struct {
	Count int
	// Joined says that a job's response depends on more than one of them.
	Joined bool
	// Load is that of the busiest stable queue, and Share the least share of the jobs that one gets.
	Load, Share float64
}

// NewStart sizes the episodes of a system, from its ordinary plan.
//
// The queues are drawn independently. So joined ones need a warm-up, to take on the dependence that
// comes from sharing their arrivals. Each one's own law is the steady one throughout.
func NewStart(plan model.Plan, q Queues) *Start {
	const drawNanos = 50
	spare := 1 - q.Load
	start := &Start{Plan: plan, Episode: 16 / spare / q.Share}
	start.Plan.Controls, start.Plan.Independent, start.Plan.Relaxation = nil, !q.Joined, start.Episode
	if q.Joined {
		start.Plan.Relaxation = 8 / (spare * spare) / q.Share
		start.Episode = 4 * start.Plan.Relaxation
	}
	start.Plan.Cost += drawNanos * float64(q.Count) / spare / start.Episode
	return start
}

// Stream is the purpose of the random numbers that draw the steady state.
const Stream = "steady state"

// Uniforms returns each replication's Stream.
func Uniforms(streams []dist.Streams) []*dist.Sampler {
	uniforms := make([]*dist.Sampler, len(streams))
	for i, s := range streams {
		uniforms[i] = s.Uniforms(Stream)
	}
	return uniforms
}

// Backlog draws the work that an arrival finds in a stable M/G/1 queue: a geometric number of
// residual times (Pollaczek and Khinchine).
func Backlog(load float64, uniforms *dist.Sampler, residual func(*dist.Sampler) float64) (work float64) {
	for uniforms.Next() < load {
		work += residual(uniforms)
	}
	return work
}

// A Sampler draws the backlogs of M/G/1 queues whose tasks have one law.
type Sampler struct {
	// Mean is that of a task.
	Mean float64
	tail *queue.Tail
}

// NewSampler tabulates the time of a task.
func NewSampler(task queue.Time) Sampler { return Sampler{task.Mean, task.Tail()} }

// Backlog is the function of that name. A queue that is not stable gets more than any run works off.
func (s Sampler) Backlog(load float64, uniforms *dist.Sampler) float64 {
	if load >= 1 {
		return 0x1p100 * s.Mean
	}
	return Backlog(load, uniforms, s.tail.Residual)
}
