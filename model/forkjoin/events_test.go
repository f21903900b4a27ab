package forkjoin

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// An eventRun is the model done the slow, obvious way: explicit queues, one event at a time. It
// shares neither the recursion nor the samplers with the product.
type eventRun struct {
	params  model.Params
	random  *rand.Rand
	now     float64
	servers []eventServer
	jobs    []eventJob
	ended   int
	// seen, if set, starts anew when warmup jobs have ended.
	seen   modeltest.Observed
	warmup int
}

type eventServer struct {
	speed float64
	queue []int   // jobs, the running one first
	ends  float64 // +Inf while idle
}

type eventJob struct {
	arrived, firstEnd, response float64
	tasksDone                   int
}

func (r *eventRun) draw(law dist.Law) float64 { return law.Quantile(r.random.Float64()) }

func (r *eventRun) gap() float64 {
	arrivals := r.params.Law("arrivals")
	return r.draw(arrivals) / (arrivals.Mean() * r.params.Float("arrival_rate"))
}

func (r *eventRun) finishTask(server *eventServer) {
	id := server.queue[0]
	server.queue, server.ends = server.queue[1:], math.Inf(1)
	job := &r.jobs[id]
	if job.tasksDone == 0 {
		job.firstEnd = r.now
	}
	if job.tasksDone++; job.tasksDone != r.params.Int("need") {
		return
	}
	job.response = r.now - job.arrived
	r.seen.Job("", job.arrived, job.firstEnd, r.now)
	if r.ended++; r.ended == r.warmup {
		clear(r.seen)
	}
	if !r.params.Bool("cancel") && !r.params.Bool("split_merge") {
		return
	}
	for i := range r.servers {
		other := &r.servers[i]
		if place := slices.Index(other.queue, id); place >= 0 {
			other.queue = slices.Delete(other.queue, place, place+1)
			if place == 0 {
				other.ends = math.Inf(1)
			}
		}
	}
}

func (r *eventRun) startTasks() {
	for i := range r.servers {
		server := &r.servers[i]
		if len(server.queue) == 0 || !math.IsInf(server.ends, 1) {
			continue
		}
		if earlierJobsRemain := server.queue[0] > r.ended; !earlierJobsRemain || !r.params.Bool("split_merge") {
			server.ends = r.now + r.draw(r.params.Law("service"))/server.speed
			r.seen.Add("wait_mean", r.now-r.jobs[server.queue[0]].arrived, 1)
		}
	}
}

func (r *eventRun) passTime(to float64) {
	busy := 0.0
	for _, server := range r.servers {
		if !math.IsInf(server.ends, 1) {
			busy++
		}
	}
	r.seen.Add("utilization", busy/float64(len(r.servers)), to-r.now)
	r.seen.Add("jobs_mean", float64(len(r.jobs)-r.ended), to-r.now)
	r.now = to
}

// meanResponse runs so many jobs to their end, and leaves out the first tenth.
func (r *eventRun) meanResponse(jobs int) float64 {
	speeds := r.params.List("speeds")
	for i := range r.params.Int("servers") {
		r.servers = append(r.servers, eventServer{speed: speeds[i%len(speeds)], ends: math.Inf(1)})
	}
	for arrival := r.gap(); r.ended < jobs; r.startTasks() {
		next := &r.servers[0]
		for i := range r.servers {
			if r.servers[i].ends < next.ends {
				next = &r.servers[i]
			}
		}
		if len(r.jobs) == jobs || next.ends <= arrival {
			r.passTime(next.ends)
			r.finishTask(next)
			continue
		}
		r.passTime(arrival)
		arrival += r.gap()
		for i := range r.servers {
			r.servers[i].queue = append(r.servers[i].queue, len(r.jobs))
		}
		r.jobs = append(r.jobs, eventJob{arrived: r.now})
	}
	sum, measured := 0.0, r.jobs[jobs/10:]
	for _, job := range measured {
		sum += job.response
	}
	return sum / float64(len(measured))
}

func TestSimulationAgreesWithEvents(t *testing.T) {
	const replications, jobs = 40, 5000
	cases := []string{
		"servers=4; need=2; cancel=true; load=1.2",
		"servers=3; load=0.6",
		"servers=3; load=0.6; speeds=[2, 1, 1.5]; service=uniform(min=0, max=2); arrivals=weibull(shape=0.8)",
		"servers=5; need=3; load=0.6; service=weibull(shape=2)",
		"servers=4; need=1; load=0.7; arrivals=1",
		"servers=4; need=2; load=1.5; speeds=[0.4, 1, 2, 1]",
		"servers=3; need=1; cancel=true; load=1.5; service=weibull(shape=0.8); speeds=[1, 2, 1]",
		"servers=5; need=4; cancel=true; load=0.7; service=lognormal(scv=1)",
		"servers=4; need=3; cancel=true; load=1.3; speeds=[3, 0.5, 1, 1]; service=exponential(shift=0.3)",
		"servers=12; need=7; cancel=true; load=0.9; arrivals=uniform(min=0, max=1)",
		"servers=3; split_merge=true; load=0.4; service=uniform(min=0, max=2); arrivals=weibull(shape=2)",
		"servers=4; need=2; split_merge=true; load=1.2; speeds=[1, 2, 1, 3]",
	}
	if testing.Short() {
		cases = cases[:1]
	}
	for i, text := range cases {
		params := modeltest.Params(t, Model, fields(text)...)
		means := make([]float64, replications)
		for replication := range means {
			run := eventRun{params: params, random: rand.New(rand.NewPCG(uint64(i), uint64(replication)))}
			means[replication] = run.meanResponse(jobs)
		}
		mean, deviation := stat.MeanStdDev(means, nil)
		modeltest.Agree(t, text, simulated(t, text, 0.005), mean, stat.StdErr(deviation, replications))
	}
}

func TestOptionalMetricsAgreeWithEvents(t *testing.T) {
	for text, rows := range map[string]int{
		"servers=3; load=0.6; speeds=[2, 1, 1.5]; service=uniform(min=0, max=2); arrivals=weibull(shape=0.8)": 5,
		"servers=5; need=3; load=0.6; service=weibull(shape=2)":                                               5,
		"servers=4; need=2; load=1.5; speeds=[0.4, 1, 2, 1]":                                                  4,
		"servers=3; need=1; cancel=true; load=1.5; service=weibull(shape=0.8); speeds=[1, 2, 1]":              5,
		"servers=4; need=3; cancel=true; load=1.3; speeds=[3, 0.5, 1, 1]; service=exponential(shift=0.3)":     5,
		"servers=4; need=2; split_merge=true; load=1.2; speeds=[1, 2, 1, 3]":                                  5,
	} {
		params, runs := modeltest.Params(t, Model, fields(text)...), make([]modeltest.Observed, 24)
		for i := range runs {
			runs[i] = modeltest.Observed{}
			(&eventRun{params: params, random: rand.New(rand.NewPCG(7, uint64(i))), seen: runs[i], warmup: 300}).meanResponse(4000)
		}
		if compared := modeltest.AgreeOptional(t, text, Model, newSystem(params), runs); len(compared) != rows {
			t.Errorf("%s: compared %v", text, compared)
		}
	}
}
