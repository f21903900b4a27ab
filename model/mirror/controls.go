package mirror

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// A quantity is something that the simulation adds up over jobs for the sake of a control variate.
type quantity int

const (
	// routedResponse is a task's response at a server when regular jobs are routed at random.
	// Under the centralized policy those queues are auxiliary, fed with the same draws.
	routedResponse quantity = iota
	_
	// routedWork is the time that a job adds to such a queue.
	routedWork
	_
	// routedNoise is the weightedNoise of such a queue.
	routedNoise
	_
	// The pooled quantities are those of an auxiliary server that is as fast as both together.
	pooledWait
	pooledWork
	pooledNoise
	gapLength
	quantities
)

// sums holds the quantities over a chunk of jobs.
type sums [quantities]float64

func (q quantity) of(s *sums) float64 { return s[q] }

// weightedNoise is how far one gap and one job's work stray from their means, each times the work
// that was in the queue before it. Its mean is zero under any laws, since a draw is independent of
// the past. Yet its sum follows that of the waits, because extra work delays later jobs about in
// proportion to the backlog that it joins (Henderson and Glynn 2002).
func weightedNoise(backlog, gapExcess, wait, workExcess float64) float64 {
	return float64(wait*workExcess) - float64(backlog*gapExcess)
}

// controls lists single queues, then the inputs. Under Poisson arrivals a queue's own mean is known.
// A quantity of infinite variance would only add noise, and is left out.
func (s *system) controls() (c replicate.Controls[*sums]) {
	addQueue := func(name string, w work, delay quantity, task float64, noise quantity) {
		usable := s.settles(w) && finite(s.service.Moment(4))
		c.AddIf(usable && s.Poisson(), name, s.poissonWait(w)+task, delay.of)
		c.AddIf(usable && !s.Poisson() && s.RenewalWithMoment(2), name+"_noise", 0, noise.of)
	}
	if s.centralized && s.regularShare > 0 {
		addQueue("pooled_queue", s.pooled(), pooledWait, 0, pooledNoise)
	}
	for server, name := range []string{"queue1", "queue2"} {
		addQueue(name, s.routed(server), routedResponse+quantity(server), s.visit(server, 1).mean, routedNoise+quantity(server))
	}
	c.AddIf(s.centralized && !s.InfiniteWorkVariance(), "work", s.pooled().mean, pooledWork.of)
	for server, name := range []string{"work1", "work2"} {
		c.AddIf(!s.centralized && !s.InfiniteWorkVariance(), name, s.routed(server).mean, (routedWork + quantity(server)).of)
	}
	c.AddIf(s.GapSCV() > 0 && s.RenewalWithMoment(2), "gaps", 1/s.Rate, gapLength.of)
	return c
}

// settles reports whether a queue reaches its steady state within the system's own warm-up, which
// an auxiliary queue that is busier than the real servers may not.
func (s *system) settles(w work) bool {
	limit := s.demand()
	if s.Load >= 1 {
		limit = s.regularDemand()
	}
	return w.mean <= limit*(1+1e-12) && s.Rate*w.mean < 1
}

// poissonWait is the mean work that a Poisson arrival finds in a stable queue.
func (s *system) poissonWait(w work) float64 {
	return queue.MG1Response(s.Rate, w.mean, w.second) - w.mean
}

func finite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }
