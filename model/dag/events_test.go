package dag

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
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
	present     int
	seen        modeltest.Observed
}

type eventJob struct {
	arrival, firstEnd float64
	queued            []float64 // by node
	awaited           []int     // by node, the predecessors that have yet to end
	tasksLeft         int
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
		run.passTime(min(run.nextArrival, slices.Min(run.taskEnds)))
		node := slices.Index(run.taskEnds, run.now)
		if node < 0 {
			run.arrive()
		} else if job := run.endTask(node); job.tasksLeft == 0 {
			tally.Observe(0, run.now-job.arrival)
			run.seen.Job("", job.arrival, job.firstEnd, run.now)
			jobs, run.present = jobs-1, run.present-1
		}
	}
}

func (run *eventRun) passTime(to float64) {
	busy := 0
	for _, queue := range run.queues {
		busy += min(len(queue), 1)
	}
	run.seen.Add("utilization", float64(busy)/float64(len(run.queues)), to-run.now)
	run.seen.Add("jobs_mean", float64(run.present), to-run.now)
	run.now = to
}

func (run *eventRun) start(node int) {
	run.taskEnds[node] = run.now + run.taskTime(node)
	run.seen.Add("wait_mean", run.now-run.queues[node][0].queued[node], 1)
}

func (run *eventRun) arrive() {
	run.present++
	job := &eventJob{arrival: run.now, queued: make([]float64, len(run.graph)), tasksLeft: len(run.graph)}
	for i, node := range run.graph {
		job.awaited = append(job.awaited, len(node.Before))
		if len(node.Before) == 0 {
			run.enqueue(i, job)
		}
	}
	run.nextArrival += run.gap()
}

func (run *eventRun) enqueue(node int, job *eventJob) {
	job.queued[node] = run.now
	if run.queues[node] = append(run.queues[node], job); len(run.queues[node]) == 1 {
		run.start(node)
	}
}

func (run *eventRun) endTask(node int) *eventJob {
	job := run.queues[node][0]
	if job.tasksLeft == len(run.graph) {
		job.firstEnd = run.now
	}
	job.tasksLeft--
	run.queues[node], run.taskEnds[node] = run.queues[node][1:], math.Inf(1)
	if len(run.queues[node]) > 0 {
		run.start(node)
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

// ignored is a tally for a run that is watched in another way.
type ignored struct{ model.Tally }

func (ignored) Observe(int, float64) {}

func TestOptionalMetricsAgreeWithEvents(t *testing.T) {
	for _, text := range []string{
		"graph=a>b a>c b>d c>d;load=0.6;speeds=[1, 2, 1.5, 1];service=gamma(scv=2)",
		"graph=a>c a>d b>d e;load=0.6;service=uniform(min=0, max=3);arrivals=erlang(k=2)",
	} {
		s, runs := modeltest.System(t, Model, strings.Split(text, ";")...).(*system), make([]modeltest.Observed, 24)
		for i := range runs {
			run := newEventRun(s, dist.NewStreams([32]byte{'e'}, int64(i)))
			run.Advance(300, ignored{})
			run.seen = modeltest.Observed{}
			run.Advance(4000, ignored{})
			runs[i] = run.seen
		}
		if compared := modeltest.AgreeOptional(t, text, Model, s, runs); len(compared) != 5 {
			t.Errorf("%s: compared %v", text, compared)
		}
	}
}
