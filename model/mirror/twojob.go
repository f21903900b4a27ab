package mirror

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

func (s *system) TwoJobs() model.System {
	regular := limits.Class{Prefix: regularPrefix}
	if s.centralized {
		regular.Blockers = 2 // it takes whichever server is free first
	}
	return limits.Pairs{
		Classes: []limits.Class{forkJoinClass: {Prefix: forkJoinPrefix}, regularClass: regular},
		Point:   s.Point, Cost: 50,
		Start: func(streams dist.Streams, tasks *limits.Tasks) limits.Pair {
			return &twoJobs{pair: s.pair, tasks: tasks, choices: streams.Uniforms("two-job choices")}
		},
	}.System()
}

// twoJobs is a tagged job, and one that came before it to an empty system.
type twoJobs struct {
	pair
	tasks   *limits.Tasks
	choices *dist.Sampler

	// class and server are those of the tagged job, and own its task time at each server.
	class, server int
	own           [2]float64
	// ahead is the time that the other job needs at each server.
	ahead [2]float64
}

func (t *twoJobs) Draw(class int) (alone, minLead, maxLead float64) {
	for server, speed := range t.speeds {
		t.own[server], t.ahead[server] = t.tasks.Next()/speed, t.tasks.Next()/speed
	}
	if t.choices.Next() < t.regularShare {
		t.ahead[1-t.drawServer()] = 0
	}
	t.class, t.server = class, t.drawServer()
	maxLead = max(t.ahead[0], t.ahead[1])
	return t.Response(maxLead), 0, maxLead
}

func (t *twoJobs) drawServer() int { return int(maskOf(t.choices.Next() >= t.route[0]) & 1) }

func (t *twoJobs) Response(lead float64) float64 {
	wait := [2]float64{max(t.ahead[0]-lead, 0), max(t.ahead[1]-lead, 0)}
	if t.class == forkJoinClass {
		return max(wait[0]+t.own[0], wait[1]+t.own[1])
	}
	server := t.server
	if t.centralized && wait[1-server] < wait[server] {
		server = 1 - server
	}
	return wait[server] + t.own[server]
}
