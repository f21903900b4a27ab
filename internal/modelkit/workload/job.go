package workload

// Servers are some servers under one policy. Every queue is first come, first served, so the end
// of a fork is known as soon as its tasks are placed, and a simulation needs no task events.
type Servers interface {
	// Fork places at least one task at time now, and returns the time of the join. Time may not go
	// back. Each task has a uniform number in routes, which is all the randomness a policy gets.
	Fork(now float64, tasks, routes []float64) float64
	// Rewind sets the clock back.
	Rewind(by float64)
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
