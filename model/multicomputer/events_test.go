package multicomputer

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// eventSimulator is the model as its description reads: queues of tasks, one event for each
// arrival and each end of a task, and a scan wherever something must be found.
type eventSimulator struct {
	policy            string
	choices           int
	feedback          float64
	gaps, sizes, time *dist.Sampler
	random            *rand.Rand

	now     float64
	queues  [][]*eventJob // one entry for each task, the running one first
	ends    []float64
	central [][]*eventJob // what waits for any server: single tasks, or whole forks
	done    []float64
	present int
	seen    modeltest.Observed
}

type eventJob struct {
	arrival, forked, firstEnd float64
	unfinished                int
	hadTasks                  bool
}

func eventResponses(p model.Params, seed uint64, jobs int) []float64 {
	return runEvents(p, seed, jobs, nil)
}

// runEvents fills seen from the last nine tenths of the jobs.
func runEvents(p model.Params, seed uint64, jobs int, seen modeltest.Observed) []float64 {
	streams := dist.NewStreams([32]byte{'e'}, int64(seed))
	e := &eventSimulator{
		policy: p.Text("policy"), choices: p.Int("choices"), feedback: p.Float("feedback"),
		gaps:   streams.Times("gaps", p.Law("arrivals"), 1/(p.Float("arrival_rate")*p.Law("arrivals").Mean())),
		sizes:  streams.Counts("sizes", p.Count("tasks")),
		time:   streams.Times("time", p.Law("service"), 1),
		random: rand.New(rand.NewPCG(seed, 7)),
		queues: make([][]*eventJob, p.Int("servers")),
		ends:   make([]float64, p.Int("servers")),
	}
	for arrival := e.gaps.Next(); len(e.done) < jobs; {
		if len(e.done) >= jobs/10 {
			e.seen = seen
		}
		next, before, busy := -1, e.now, 0
		e.now = arrival
		for server, queue := range e.queues {
			if busy += min(len(queue), 1); len(queue) > 0 && e.ends[server] <= e.now {
				next, e.now = server, e.ends[server]
			}
		}
		e.seen.Add("utilization", float64(busy)/float64(len(e.queues)), e.now-before)
		e.seen.Add("jobs_mean", float64(e.present), e.now-before)
		if next < 0 {
			e.present++
			e.fork(&eventJob{arrival: e.now})
			arrival += e.gaps.Next()
		} else {
			e.endTask(next)
		}
		for server, queue := range e.queues {
			if len(queue) == 0 && len(e.central) > 0 {
				for _, job := range e.central[0] {
					e.enqueue(server, job)
				}
				e.central = e.central[1:]
			}
		}
	}
	return e.done
}

func (e *eventSimulator) fork(job *eventJob) {
	job.forked, job.unfinished = e.now, int(e.sizes.Next())
	if job.unfinished == 0 {
		e.join(job)
		return
	}
	job.hadTasks = true
	servers, server := len(e.queues), 0
	for task := range job.unfinished {
		switch first := task == 0; {
		case e.policy == "central-task", e.policy == "central-job" && first:
			e.central = append(e.central, []*eventJob{job})
			continue
		case e.policy == "central-job":
			e.central[len(e.central)-1] = append(e.central[len(e.central)-1], job)
			continue
		case e.policy == "random-task", first && (e.policy == "random-job" || e.policy == "spread"):
			server = e.random.IntN(servers)
		case e.policy == "spread":
			server = (server + 1) % servers
		case e.policy == "jsq-task", e.policy == "jsq-job" && first:
			looked := e.random.Perm(servers)[:e.choices]
			server = looked[0]
			for _, other := range looked {
				if len(e.queues[other]) < len(e.queues[server]) {
					server = other
				}
			}
		}
		e.enqueue(server, job)
	}
}

func (e *eventSimulator) enqueue(server int, job *eventJob) {
	if e.queues[server] = append(e.queues[server], job); len(e.queues[server]) == 1 {
		e.start(server)
	}
}

func (e *eventSimulator) start(server int) {
	e.ends[server] = e.now + e.time.Next()
	e.seen.Add("wait_mean", e.now-e.queues[server][0].forked, 1)
}

func (e *eventSimulator) endTask(server int) {
	job := e.queues[server][0]
	if job.firstEnd == 0 {
		job.firstEnd = e.now
	}
	if e.queues[server] = e.queues[server][1:]; len(e.queues[server]) > 0 {
		e.start(server)
	}
	if job.unfinished--; job.unfinished == 0 {
		e.join(job)
	}
}

func (e *eventSimulator) join(job *eventJob) {
	if e.random.Float64() < e.feedback {
		e.fork(job)
	} else if e.present--; job.hadTasks {
		e.seen.Job("", job.arrival, job.firstEnd, e.now)
		e.done = append(e.done, e.now-job.arrival)
	}
}

var allPolicies = []string{"random-task", "random-job", "spread", "central-task", "central-job", "jsq-task", "jsq-job"}

func TestEveryPolicyAgreesWithAnEventSimulator(t *testing.T) {
	replications, jobs := 24, 6000
	if testing.Short() {
		jobs = 500
	}
	const warmup = 500
	var cases []string
	for _, policy := range allPolicies {
		cases = append(cases,
			"servers=5 tasks=poisson(mean=3) load=0.6 service=hyperexponential(scv=3) arrivals=erlang(k=2) policy="+policy,
			"servers=3 tasks=uniform(min=0,max=5) load=0.55 service=uniform(min=0,max=1) feedback=0.5 policy="+policy)
	}
	cases = append(cases,
		"servers=6 tasks=geometric(mean=3) load=0.7 policy=jsq-task choices=2",
		"servers=6 tasks=geometric(mean=3) load=0.7 policy=jsq-job choices=3",
		"servers=4 tasks=2 load=0.6 policy=jsq-task choices=3 feedback=0.3",
		"servers=4 tasks=2 load=0.5 policy=jsq-job choices=1",
		// More than fewServers take another simulator.
		"servers=10 tasks=geometric(mean=3) load=0.7 policy=jsq-task",
		"servers=10 tasks=geometric(mean=3) load=0.6 policy=jsq-job")
	for _, c := range cases {
		params := modeltest.Params(t, Model, strings.Fields(c)...)
		means := make([]float64, replications)
		for r := range means {
			means[r] = stat.Mean(eventResponses(params, uint64(r), warmup+jobs)[warmup:], nil)
		}
		mean, deviation := stat.MeanStdDev(means, nil)
		got := simulate(t, at(t, c))[responseMean]
		modeltest.Agree(t, c, got, mean, deviation/math.Sqrt(float64(replications)))
	}
}

func TestOptionalMetricsAgreeWithEvents(t *testing.T) {
	cases := []string{"servers=10 tasks=geometric(mean=3) load=0.6 policy=jsq-task choices=2"}
	for i, policy := range allPolicies {
		cases = append(cases, "policy="+policy+[]string{
			" servers=3 tasks=uniform(min=0,max=4) load=0.5 service=uniform(min=0,max=1) feedback=0.3",
			" servers=4 tasks=poisson(mean=3) load=0.5 service=gamma(scv=1.5) arrivals=erlang(k=2)"}[i%2])
	}
	for _, c := range cases {
		params, runs := modeltest.Params(t, Model, strings.Fields(c)...), make([]modeltest.Observed, 20)
		for i := range runs {
			runs[i] = modeltest.Observed{}
			runEvents(params, uint64(i), 4000, runs[i])
		}
		if compared := modeltest.AgreeOptional(t, c, Model, at(t, c), runs); len(compared) != 5 {
			t.Errorf("%s: compared %v", c, compared)
		}
	}
}
