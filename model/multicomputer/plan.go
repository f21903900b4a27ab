package multicomputer

import (
	"math/bits"

	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// A control is a control variate, by its name in the plan.
type control string

const (
	// taskSojourns is known where each server is an M/G/1 queue with batch arrivals.
	taskSojourns control = "task_sojourn"
	jobWork      control = "work"
	arrivalGaps  control = "gap"
)

func (s *system) Plan() model.Plan {
	// A blind policy gives a task no way around a long one.
	choices := s.choices
	if s.blind() {
		choices = 1
	}
	plan := model.Plan{
		Metrics: []model.Metric{s.jobs.Classify(responseMean, s.load, s.servers, choices)},
		Cost:    s.cost(),
	}
	if s.load < 1 {
		plan.Relaxation = s.relaxation()
	}
	for _, c := range s.controls() {
		plan.Controls = append(plan.Controls, string(c))
	}
	return plan
}

func (s *system) controls() []control {
	var controls []control
	if s.jobs.HasShadow() && s.load < 1 {
		if s.blind() && s.jobs.Feedback == 0 && s.jobs.Poisson() {
			controls = append(controls, taskSojourns)
		} else {
			controls = append(controls, s.shadow())
		}
	}
	if s.jobs.Work().Varies() {
		controls = append(controls, jobWork)
	}
	if workload.Of(s.jobs.Arrivals).Varies() {
		controls = append(controls, arrivalGaps)
	}
	return controls
}

func (s *system) shadow() control { return control(s.jobs.ShadowName()) }

// relaxation is the same for policies that settle at about the same pace, so that under common
// random numbers their replications measure the same jobs: for spread and random-task, and for the
// central and JSQ policies. One figure for all would be random-job's, about servers times too long.
func (s *system) relaxation() float64 {
	const worthSharing = 4
	fork, oneTask := workload.Of(s.jobs.Tasks), workload.Chance(1)
	if s.blind() {
		perJob := workload.Sum(s.jobs.Forks(), s.randomShare())
		relaxation := s.jobs.Relaxation(s.load, perJob, oneTask)
		if s.split {
			// A job that is fed back waits for the slowest of its queues, so the number of jobs in
			// circulation, and the time it takes to build up, grow as the mean of a maximum does.
			slowest := queue.Harmonic(min(s.servers, int(fork.Mean)+1))
			relaxation *= 1 + float64(s.jobs.Feedback*(slowest-1))
		}
		return relaxation
	}

	// With few choices, work reaches the right queues only as fast as spare capacity lets it.
	pooled := s.jobs
	if s.choices < s.servers {
		pooled.Rate /= max(1-s.load, float64(s.choices)/float64(s.servers))
	}
	whole := pooled.Relaxation(s.load, s.jobs.Size(), fork)
	if split := pooled.Relaxation(s.load, s.jobs.Size(), oneTask); s.split && whole > worthSharing*split {
		return split
	}
	return whole
}

// randomShare is the number of a fork's tasks that random routing sends to one given server.
func (s *system) randomShare() workload.Moments {
	fork, here := workload.Of(s.jobs.Tasks), workload.Chance(1/float64(s.servers))
	if s.split {
		return workload.Sum(fork, here)
	}
	return workload.Sum(here, fork)
}

func (s *system) cost() float64 {
	const perFork, perJoin, perDraw = 12.0, 40.0, 2.0
	levels := float64(bits.Len(uint(s.servers)))
	decision, perTask := 2.0, perDraw
	switch s.routing {
	case central:
		decision = 2 * levels
	case shortest:
		decision, perTask = 8, 10+2*levels
	}
	forks, tasks := s.jobs.Forks().Mean, s.jobs.Size().Mean
	decisions := forks
	if s.split {
		decisions = tasks
	}
	return float64(forks*perFork) + float64((forks-1)*perJoin) + float64(tasks*perTask) + float64(decisions*decision)
}
