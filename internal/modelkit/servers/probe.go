package servers

import "math"

// A Probe is Servers that also measure the tasks of the forks that pass. It places a split fork
// task by task, which is the same in law, so the servers themselves need not keep anything for it.
type Probe struct {
	Servers
	policy Policy
	count  int
	// Waits adds up the times in a queue of so many Tasks. Syncs adds up, for so many Jobs, the
	// times from the end of the first task to the last join.
	Waits, Tasks, Syncs, Jobs float64
	task, route               [1]float64
}

// Probe returns a probe of so many servers, which must have come from New.
func (p Policy) Probe(servers Servers, count int) *Probe {
	return &Probe{Servers: servers, policy: p, count: count}
}

// Fork implements Servers for the first fork of a job.
func (p *Probe) Fork(now float64, tasks, routes []float64) float64 {
	join, sync := p.place(now, tasks, routes)
	p.Syncs, p.Jobs = p.Syncs+sync, p.Jobs+1
	return join
}

// FedBack returns the Servers for the later forks, all of whose time comes after the job's first task.
func (p *Probe) FedBack() Servers { return fedBack{p} }

type fedBack struct{ *Probe }

func (p fedBack) Fork(now float64, tasks, routes []float64) float64 {
	join, _ := p.place(now, tasks, routes)
	p.Syncs += join - now
	return join
}

// place finds a wait as the end less what that would be without one, which gives an exact 0.
func (p *Probe) place(now float64, tasks, routes []float64) (join, sync float64) {
	p.Tasks += float64(len(tasks))
	if !p.policy.Split {
		return p.placeWhole(now, tasks, routes)
	}
	first := never
	for i, task := range tasks {
		switch p.policy.Routing {
		case InTurn:
			p.route[0] = (float64((pick(routes[0], p.count)+i)%p.count) + 0.5) / float64(p.count)
		case Shortest:
			// A task of no time must still count in its queue until the whole fork is placed.
			p.route[0], task = routes[i], max(task, math.Nextafter(now, never)-now)
		case Random:
			p.route[0] = routes[i]
		}
		p.task[0] = task
		end := p.Servers.Fork(now, p.task[:], p.route[:])
		p.Waits += end - (now + task)
		first, join = Earlier(first, end), Later(join, end)
	}
	return join, join - first
}

func (p *Probe) placeWhole(now float64, tasks, routes []float64) (join, sync float64) {
	join = p.Servers.Fork(now, tasks, routes)
	alone, before := now, 0.0
	for _, task := range tasks {
		p.Waits += before
		alone, before = alone+task, before+task
	}
	if p.policy.Routing == Central {
		alone = now + before // as unsplitPool adds
	}
	p.Waits += float64(float64(len(tasks)) * (join - alone))
	return join, Total(tasks[1:])
}
