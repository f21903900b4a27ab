package mirror

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/theory/queue"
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
	// pooledWait and pooledWork are those of a shadow server that is as fast as both together.
	pooledWait
	pooledWork
	gapLength
	quantities
)

// A control is a quantity whose mean per job is known exactly.
type control struct {
	name     string
	quantity quantity
	mean     float64
}

// controls lists the single queues that Pollaczek and Khinchine solve, then the inputs. A quantity
// of infinite variance would only add noise, and is left out.
func (s *system) controls() []control {
	var controls []control
	if dist.IsExponential(s.arrivals) && finite(s.service.Moment(4)) {
		if s.centralized && s.regularShare > 0 && s.settles(s.pooled()) {
			controls = append(controls, control{"pooled_queue", pooledWait, s.poissonWait(s.pooled())})
		}
		for server := range 2 {
			if w := s.routed(server); s.settles(w) {
				response := s.poissonWait(w) + s.visit(server, 1).mean
				controls = append(controls, control{fmt.Sprintf("queue%d", server+1), routedResponse + quantity(server), response})
			}
		}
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
