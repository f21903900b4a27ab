package multicomputer

import (
	"math/bits"

	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

func (s *system) Plan() model.Plan {
	plan := model.Plan{
		Metrics:  []model.Metric{s.Jobs.Classify(responseMean, s.Load, s.servers, s.ways())},
		Controls: s.controls(nil).Names(),
		Cost:     s.cost(),
	}
	if s.Load < 1 {
		plan.Relaxation = s.relaxation()
	}
	return plan
}

// ways is the number of servers that a task can choose from. A blind policy gives it no way around a long one.
func (s *system) ways() int {
	if s.Blind() {
		return 1
	}
	return s.choices
}

// relaxation is the same for policies that settle at about the same pace, so that under common
// random numbers their replications measure the same jobs: for spread and random-task, and for the
// central and JSQ policies. One figure for all would be random-job's, about servers times too long.
func (s *system) relaxation() float64 {
	const worthSharing = 4
	fork, oneTask := workload.Of(s.Tasks), workload.Chance(1)
	if s.Blind() {
		perJob := workload.Sum(s.Forks(), s.randomShare())
		relaxation := s.Jobs.Relaxation(s.Load, perJob, oneTask)
		if s.Split {
			// A job that is fed back waits for the slowest of its queues, so the number of jobs in
			// circulation, and the time it takes to build up, grow as the mean of a maximum does.
			slowest := queue.Harmonic(min(s.servers, int(fork.Mean)+1))
			relaxation *= 1 + float64(s.Feedback*(slowest-1))
		}
		return relaxation
	}

	// With few choices, work reaches the right queues only as fast as spare capacity lets it.
	pooled := s.Jobs
	if s.choices < s.servers {
		pooled.Rate /= max(1-s.Load, float64(s.choices)/float64(s.servers))
	}
	whole := pooled.Relaxation(s.Load, s.Size(), fork)
	if split := pooled.Relaxation(s.Load, s.Size(), oneTask); s.Split && whole > worthSharing*split {
		return split
	}
	return whole
}

// jobsAtOnce is about how many jobs the servers can hold side by side.
func (s *system) jobsAtOnce() float64 {
	if size := s.Size(); s.Split {
		return float64(s.servers) * size.Mean / size.Second
	}
	return float64(s.servers)
}

// parts is about how many groups of servers run nearly independently. Servers that share their work
// also share one backlog, which averages out no faster than it settles.
func (s *system) parts() float64 {
	if s.Blind() {
		return s.jobsAtOnce()
	}
	return min(s.jobsAtOnce(), s.relaxation()/s.BacklogRelaxation(s.Load, s.Size()))
}

func (s *system) waits() traits.Waits {
	w := traits.Waits{Load: s.Load, GapSCV: s.GapSCV(), Pool: min(s.jobsAtOnce(), float64(s.ways())),
		ServiceSCV: s.Work().SCV(), KeepControls: s.Blind() && s.Poisson() && s.Feedback == 0}
	if !s.whole() {
		w.ServiceSCV = workload.Of(s.Service).SCV()
		w.KeepControls = w.KeepControls || s.Tasks.Mean() >= 2
	}
	return w
}

// randomShare is the number of a fork's tasks that random routing sends to one given server.
func (s *system) randomShare() workload.Moments {
	fork, here := workload.Of(s.Tasks), workload.Chance(1/float64(s.servers))
	if s.Split {
		return workload.Sum(fork, here)
	}
	return workload.Sum(here, fork)
}

// cost is that of one replication at a time, although lanes are quicker. It sets the length of stored blocks.
func (s *system) cost() float64 {
	const perFork, perJoin, perDraw = 12.0, 40.0, 2.0
	levels := float64(bits.Len(uint(s.servers)))
	decision, perTask := 2.0, perDraw
	switch s.Routing {
	case central:
		decision = 2 * levels
	case shortest:
		decision, perTask = 8, 10+2*levels
	}
	forks, tasks := s.Forks().Mean, s.Size().Mean
	decisions := forks
	if s.Split {
		decisions = tasks
	}
	return float64(forks*perFork) + float64((forks-1)*perJoin) + float64(tasks*perTask) + float64(decisions*decision)
}
