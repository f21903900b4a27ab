// Package servers places the tasks of a fork on identical servers, under one of several policies.
//
// It may import the levels below model.
package servers

// Servers are some servers under one policy. Every queue is first come, first served, so the end
// of a fork is known as soon as its tasks are placed, and a simulation needs no task events.
type Servers interface {
	// Fork places at least one task at time now, and returns the time of the join. Time may not go
	// back. Each task has a uniform number in routes, which is all the randomness a policy gets.
	Fork(now float64, tasks, routes []float64) float64
	// Rewind sets the clock back.
	Rewind(by float64)
}

// A Routing is the way in which a server is found.
type Routing int

// The routings.
const (
	Random Routing = iota
	InTurn
	Central
	Shortest
)

// A Policy routes each task of a fork if Split is set, and otherwise the fork as a whole.
type Policy struct {
	Routing Routing
	Split   bool
}

// Blind reports whether routing ignores the state, so that each server is a queue of its own.
func (p Policy) Blind() bool { return p.Routing == Random || p.Routing == InTurn }

// New returns so many idle servers. Under Shortest, a decision looks at so many choices.
func (p Policy) New(servers, choices int) Servers {
	switch {
	case p.Blind():
		return NewBlind(p, servers)
	case p.Routing == Central && p.Split:
		return NewPool(servers)
	case p.Routing == Central:
		return unsplitPool{NewPool(servers)}
	case servers <= fewServers && choices >= servers:
		return newFewQueues(servers, p.Split)
	}
	return newShortestQueue(servers, choices, p.Split)
}

// A Job is a job on its way through its forks. It keeps its own task times and routes, so that it
// is the same job under every policy.
type Job struct {
	// Join is that of the latest fork, and so the time of the next.
	Arrival, Join float64
	// Sizes are those of the nonempty forks.
	Sizes         []int
	Tasks, Routes []float64

	nextFork, nextTask int
}

// Arrive puts the job before its first fork.
func (j *Job) Arrive(now float64) { j.Arrival, j.Join, j.nextFork, j.nextTask = now, now, 0, 0 }

// Pending reports whether a fork is still to come.
func (j *Job) Pending() bool { return j.nextFork < len(j.Sizes) }

// Fork makes the next fork.
func (j *Job) Fork(servers Servers) {
	from, to := j.nextTask, j.nextTask+j.Sizes[j.nextFork]
	j.Join = servers.Fork(j.Join, j.Tasks[from:to], j.Routes[from:to])
	j.nextFork, j.nextTask = j.nextFork+1, to
}
