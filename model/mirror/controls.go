package mirror

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// A quantity is something that the simulation adds up over jobs for the sake of a control variate.
type quantity int

const (
	// routedResponse is a task's response at a server when regular jobs are routed at random.
	// Under the centralized policy those queues are shadows, fed with the same draws.
	routedResponse quantity = iota
	_
	// routedWork is the time that a job adds to such a queue.
	routedWork
	_
	// routedNoise is the weightedNoise of such a queue.
	routedNoise
	_
	// The pooled quantities are those of a shadow server that is as fast as both together.
	pooledWait
	pooledWork
	pooledNoise
	gapLength
	quantities
)

// A control is a quantity whose mean per job is known exactly.
type control struct {
	name     string
	quantity quantity
	mean     float64
}

// weightedNoise is how far one gap and one job's work stray from their means, each times the work
// that was in the queue before it. Its mean is zero under any laws, since a draw is independent of
// the past. Yet its sum follows that of the waits, because extra work delays later jobs about in
// proportion to the backlog that it joins (Henderson and Glynn 2002).
func weightedNoise(backlog, gapExcess, wait, workExcess float64) float64 {
	return float64(wait*workExcess) - float64(backlog*gapExcess)
}

// controls lists single queues, then the inputs. Under Poisson arrivals a queue's own mean is known.
// A quantity of infinite variance would only add noise, and is left out.
func (s *system) controls() []control {
	var controls []control
	addQueue := func(name string, w work, delay quantity, task float64, noise quantity) {
		switch {
		case !s.settles(w) || !finite(s.service.Moment(4)):
		case dist.IsExponential(s.arrivals):
			controls = append(controls, control{name, delay, s.poissonWait(w) + task})
		case finite(dist.SCV(s.arrivals)):
			controls = append(controls, control{name + "_noise", noise, 0})
		}
	}
	if s.centralized && s.regularShare > 0 {
		addQueue("pooled_queue", s.pooled(), pooledWait, 0, pooledNoise)
	}
	for server, name := range []string{"queue1", "queue2"} {
		addQueue(name, s.routed(server), routedResponse+quantity(server), s.visit(server, 1).mean, routedNoise+quantity(server))
	}
	if finite(s.service.Moment(2)) {
		if s.centralized {
			controls = append(controls, control{"work", pooledWork, s.pooled().mean})
		} else {
			controls = append(controls, control{"work1", routedWork, s.routed(0).mean}, control{"work2", routedWork + 1, s.routed(1).mean})
		}
	}
	if scv := dist.SCV(s.arrivals); scv > 0 && finite(scv) {
		controls = append(controls, control{"gaps", gapLength, 1 / s.rate})
	}
	return controls
}

// settles reports whether a queue reaches its steady state within the system's own warm-up, which
// a shadow that is busier than the real servers may not.
func (s *system) settles(w work) bool {
	limit := s.demand()
	if s.load >= 1 {
		limit = s.regularDemand()
	}
	return w.mean <= limit*(1+1e-12) && s.rate*w.mean < 1
}

// poissonWait is the mean work that a Poisson arrival finds in a stable queue.
func (s *system) poissonWait(w work) float64 {
	return queue.MG1Response(s.rate, w.mean, w.second) - w.mean
}

func finite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }
