package multicomputer

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/model"
)

func (s *system) newServers() workload.Servers {
	switch s.policy {
	case policy{central, true}:
		return workload.NewPool(s.servers)
	case policy{central, false}:
		return centralJob{workload.NewPool(s.servers)}
	case policy{shortest, true}, policy{shortest, false}:
		if s.servers <= fewServers && s.choices >= s.servers {
			return newFewQueues(s.servers, s.split)
		}
		return newShortestQueue(s.servers, s.choices, s.split)
	}
	return &blindQueues{policy: s.policy, free: make([]float64, s.servers)}
}

type centralJob struct{ *workload.Pool }

func (c centralJob) Fork(now float64, tasks, _ []float64) float64 {
	return c.Pool.Fork(now, []float64{workload.Total(tasks)}, nil)
}

type replication struct {
	source   *workload.Source
	route    *dist.Sampler // nil for a central queue
	servers  workload.Servers
	feedback *feedback // nil where a job is one fork
	// controls give each control variate's deviation over the block that was just served.
	controls          []func(*workload.Block) float64
	routes, responses []float64
}

func (s *system) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(streams dist.Streams) model.Replication {
		r := &replication{source: workload.NewSource(s.jobs, streams), servers: s.newServers()}
		if s.routing != central {
			r.route = streams.Uniforms("route")
		}
		if s.jobs.Feedback > 0 {
			r.feedback = &feedback{servers: r.servers}
		}
		for _, c := range s.controls() {
			r.controls = append(r.controls, s.deviation(c, r.servers))
		}
		return r
	})
}

func (r *replication) Advance(jobs int, tally model.Tally) {
	for jobs > 0 {
		block := r.source.Next(jobs)
		jobs -= len(block.Times)
		if block.Rewind > 0 {
			r.servers.Rewind(block.Rewind)
		}
		r.routes = slices.Grow(r.routes[:0], len(block.Tasks))[:len(block.Tasks)]
		if r.route != nil {
			r.route.Fill(r.routes)
		}
		if r.feedback != nil {
			r.responses = r.feedback.serve(block, r.routes, r.responses[:0])
		} else {
			r.responses = serve(r.servers, block, r.routes, r.responses[:0])
		}
		workload.Record(tally, 0, r.responses)
		for i, deviation := range r.controls {
			tally.Control(i, deviation(block))
		}
	}
}

// serve appends the response times of a block's nonempty jobs.
func serve(servers workload.Servers, block *workload.Block, routes, responses []float64) []float64 {
	from := 0
	for i, now := range block.Times {
		if to := from + block.Sizes[i]; to > from {
			responses = append(responses, servers.Fork(now, block.Tasks[from:to], routes[from:to])-now)
			from = to
		}
	}
	return responses
}

func (s *system) deviation(c control, servers workload.Servers) func(*workload.Block) float64 {
	work := s.jobs.Work()
	switch c {
	case taskSojourns:
		queues, mean := servers.(*blindQueues), s.taskSojournMean()
		return func(b *workload.Block) float64 {
			total := queues.sojourns
			queues.sojourns = 0
			return total - float64(float64(len(b.Tasks))*mean)
		}
	case s.shadow():
		shadow := s.jobs.NewShadow(s.servers, work)
		return func(b *workload.Block) float64 { return shadow.Feed(b.Gaps, b.Work) }
	case jobWork:
		return func(b *workload.Block) float64 { return workload.Excess(b.Work, work.Mean) }
	default:
		return func(b *workload.Block) float64 { return workload.Excess(b.Gaps, 1/s.jobs.Rate) }
	}
}

// taskSojournMean is the mean time from a task's arrival to its end under a blind policy, with
// Poisson arrivals and no feedback: the backlog, then its own sub-batch up to itself.
func (s *system) taskSojournMean() float64 {
	share, service := s.share(), workload.Of(s.jobs.Service)
	position := (share.Second + share.Mean) / (2 * share.Mean)
	return workload.Backlog(s.jobs.Rate, workload.Sum(share, service)) + float64(position*service.Mean)
}

// share is the number of a fork's tasks that a blind policy sends to one given server.
func (s *system) share() workload.Moments {
	share := s.randomShare()
	if s.routing == inTurn {
		share.Second = 0
		for n, p := range bulk.SizesOf(s.jobs.Tasks).Dealt(s.servers) {
			share.Second += float64(p * float64(n*n))
		}
	}
	return share
}
