package dag

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

// An eventRun is the network as it is described: a clock, queues of jobs, and joins that count
// arrivals. It shares no step with the recursion.
type eventRun struct {
	*system
	gap         func() float64
	taskTime    func(node int) float64
	now         float64
	nextArrival float64
	queues      [][]*eventJob
	taskEnds    []float64 // +Inf at an idle node
}

type eventJob struct {
	arrival   float64
	awaited   []int // by node, the predecessors that have yet to end
	tasksLeft int
}

// newEventRun takes its times from the same samplers as the simulation, so the two can be compared job by job.
func newEventRun(s *system, streams dist.Streams) *eventRun {
	draws := func(purpose string, law dist.Law, scale float64) func() float64 {
		sampler, one := dist.LaneTimes([]dist.Streams{streams}, purpose, law, scale), make([][8]float64, 1)
		return func() float64 {
			sampler.Fill(one)
			return one[0][0]
		}
	}
	var services []func() float64
	for _, name := range s.names {
		services = append(services, draws("service "+name, s.Service, 1))
	}
	run := &eventRun{
		system:   s,
		gap:      draws("arrivals", s.Gaps, 1/s.Gaps.Mean()/s.Rate),
		taskTime: func(node int) float64 { return services[node]() / s.speeds[node] },
		queues:   make([][]*eventJob, len(s.graph)),
		taskEnds: slices.Repeat([]float64{math.Inf(1)}, len(s.graph)),
	}
	run.nextArrival = run.gap()
	return run
}

func (run *eventRun) Advance(jobs int, tally model.Tally) {
	for jobs > 0 {
		run.now = min(run.nextArrival, slices.Min(run.taskEnds))
		node := slices.Index(run.taskEnds, run.now)
		if node < 0 {
			run.arrive()
		} else if job := run.endTask(node); job.tasksLeft == 0 {
			tally.Observe(0, run.now-job.arrival)
			jobs--
		}
	}
}

func (run *eventRun) arrive() {
	job := &eventJob{arrival: run.now, tasksLeft: len(run.graph)}
	for i, node := range run.graph {
		job.awaited = append(job.awaited, len(node.Before))
		if len(node.Before) == 0 {
			run.enqueue(i, job)
		}
	}
	run.nextArrival += run.gap()
}

func (run *eventRun) enqueue(node int, job *eventJob) {
	if run.queues[node] = append(run.queues[node], job); len(run.queues[node]) == 1 {
		run.taskEnds[node] = run.now + run.taskTime(node)
	}
}

func (run *eventRun) endTask(node int) *eventJob {
	job := run.queues[node][0]
	job.tasksLeft--
	run.queues[node], run.taskEnds[node] = run.queues[node][1:], math.Inf(1)
	if len(run.queues[node]) > 0 {
		run.taskEnds[node] = run.now + run.taskTime(node)
	}
	for next, successor := range run.graph {
		if slices.Contains(successor.Before, node) {
			if job.awaited[next]--; job.awaited[next] == 0 {
				run.enqueue(next, job)
			}
		}
	}
	return job
}
