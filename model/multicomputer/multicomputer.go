// Package multicomputer models identical servers that share jobs of a random number of tasks,
// under the policies of Kumar and Shorey (1993) and of Nelson, Towsley and Tantawi (1988).
package multicomputer

import (
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/model"
)

// Model is the multicomputer.
var Model model.Model = multicomputer{}

type multicomputer struct{}

const (
	responseMean = "response_mean"
	// maxHeldTasks limits the tasks that a simulation holds when each server has one job.
	maxHeldTasks = 1 << 21
)

// A routing is the way in which a server is found.
type routing int

const (
	random routing = iota
	inTurn
	central
	shortest
)

// A policy routes either each task of a fork, or the fork as a whole.
type policy struct {
	routing routing
	split   bool
}

var policies = map[string]policy{
	"random-task":  {random, true},
	"random-job":   {random, false},
	"spread":       {inTurn, true},
	"central-task": {central, true},
	"central-job":  {central, false},
	"jsq-task":     {shortest, true},
	"jsq-job":      {shortest, false},
}

// blind reports whether routing ignores the state, so that each server is a queue of its own.
func (p policy) blind() bool { return p.routing == random || p.routing == inTurn }

func (multicomputer) Describe() model.Description {
	return model.Description{
		Name:    "multicomputer",
		Summary: "identical servers share jobs of a random number of tasks, under one of seven policies",
		Version: 1,
		Params: []model.Param{
			{Name: "servers", Summary: "number of identical servers", Type: model.Int, Example: "4", Min: 1, Max: workload.MaxServers},
			{Name: "tasks", Summary: "law of the number of tasks in a fork", Type: model.Count, Example: "poisson(mean=4)", Min: workload.MinTasks, Max: workload.MaxTasks},
			{
				Name: "policy", Summary: "how tasks find their servers", Type: model.Text, Default: "random-task",
				Choices: []string{"random-task", "random-job", "spread", "central-task", "central-job", "jsq-task", "jsq-job"},
			},
			{Name: "service", Summary: "law of a task's time", Type: model.Law, Default: "exponential(mean=1)"},
			{Name: "feedback", Summary: "chance of another fork after each join", Type: model.Float, Default: "0", Min: 0, Max: 0.999},
			{Name: "choices", Summary: "number of random queues that jsq-task and jsq-job look at", Type: model.Int, DefaultFrom: "servers", Min: 1, Max: workload.MaxServers},
		},
		Metrics: append([]model.Doc{{Name: responseMean, Summary: "time from arrival to the last join, per job with at least one task"}}, limits.MetricDocs()...),
		Methods: methodDocs,
	}
}

func (multicomputer) Demand(p model.Params) (float64, error) {
	tasks := p.Count("tasks").Mean() / (1 - p.Float("feedback"))
	return tasks * p.Law("service").Mean() / float64(p.Int("servers")), nil
}

type system struct {
	policy
	jobs             workload.Jobs
	servers, choices int
	load             float64
}

func (multicomputer) New(p model.Params) (model.System, error) {
	s := &system{
		policy:  policies[p.Text("policy")],
		jobs:    workload.Read(p),
		servers: p.Int("servers"),
		choices: p.Int("choices"),
		load:    p.Float("load"),
	}
	s.jobs.Feedback = p.Float("feedback")

	switch {
	case s.routing != shortest:
		s.choices = s.servers
	case s.choices > s.servers:
		return nil, model.Invalid("choices", "%d is more than the %d servers", s.choices, s.servers)
	case s.choices == 1:
		s.routing = random
	}

	tasks := s.jobs.Size().Mean
	if tasks > workload.MaxTasks*(1+1e-9) {
		return nil, model.Invalid("feedback", "a job would have %.6g tasks over all its forks, and the limit is %d", tasks, workload.MaxTasks)
	}
	holdsJobs := s.jobs.Feedback > 0 || s.policy == policy{shortest, false}
	if held := tasks * float64(s.servers); holdsJobs && held > maxHeldTasks {
		return nil, model.Invalid("tasks", "servers × tasks of a job is %.0f, and with feedback or jsq-job the limit is %d", held, maxHeldTasks)
	}
	return s, nil
}

// whole reports whether all tasks of a fork run on one server, if only for want of tasks or servers.
func (s *system) whole() bool { return !s.split || s.servers == 1 || s.jobs.Tasks.Max() == 1 }

// separate reports whether each server is a single queue that gets whole forks at random.
func (s *system) separate() bool { return s.servers == 1 || s.blind() && s.whole() }
