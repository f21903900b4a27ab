package services

import (
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

// saturated is a load that rounding may have put just under 1.
const saturated = 1 - 1e-12

// steadyState says what is proved of a class's mean response, and whether its interval can be trusted.
// bounded says that the requests in flight have a steady state.
func (e *estimate) steadyState(c int, bounded bool) model.Metric {
	metric := model.Metric{Name: e.graph.Classes[c].Metric(graph.ResponseMean), Dimension: model.Time, Quantiles: true}
	if metric.Note = e.overloaded(c); metric.Note != "" {
		metric.Stability = model.Unstable
		return metric
	}
	if bounded {
		metric.Stability = model.Stable
	}
	for _, i := range e.classes[c].reach {
		e.doubtTails(&metric, c, i)
	}
	if think := e.graph.Classes[c].Think; metric.Note == "" && think != nil && math.IsInf(think.Moment(2), 1) {
		stability.DoubtAlways(&metric, "times of thinking have an infinite variance")
	}
	return metric
}

// overloaded says why an open class is proved to have no steady state, or is empty. The proof needs work
// that is never dropped or cut short.
func (e *estimate) overloaded(c int) string {
	class := &e.graph.Classes[c]
	if class.Closed() || !e.classes[c].whole {
		return ""
	}
	for _, i := range e.classes[c].reach {
		service := &e.graph.Services[i]
		var work, before float64
		for o := range e.graph.Classes {
			other := &e.graph.Classes[o]
			ranked := service.Order == graph.Priority
			// Another class's work counts only where it is sure to arrive.
			if o != c && (other.Closed() || !e.classes[o].whole || ranked && other.Priority < class.Priority || !e.meetsNoQueueBut(o, i)) {
				continue
			}
			brought := float64(other.Arrivals.Rate * e.classes[o].flow[i].Work)
			if work += brought; ranked && other.Priority > class.Priority {
				before += brought
			}
		}
		switch load := leastLoad(service, work); {
		case load < saturated:
		case before > 0:
			return fmt.Sprintf("the jobs of %s starve at %s: with those of higher priority they bring it a load of %.6g; keep that below 1", class.Name, service.Name, load)
		default:
			return fmt.Sprintf("load %.6g leaves %s no time to work off a backlog; keep it below 1, or bound the backlog with queue, or with timeout and cancel", load, service.Name)
		}
	}
	return ""
}

// meetsNoQueueBut reports whether a class's flow to a service is sure to arrive in full.
func (e *estimate) meetsNoQueueBut(c, service int) bool {
	return !slices.ContainsFunc(e.classes[c].reach, func(i int) bool {
		return i != service && e.graph.Services[i].Workers != graph.Unlimited && (e.services[i].holds || e.services[i].load >= saturated)
	})
}

// leastLoad is a load that some replica is sure to have under this rate of work. least-requests can spare a
// slow replica, but not a slow shard.
func leastLoad(s *graph.Service, work float64) float64 {
	load := s.Demand(work) / runningShare(s)
	if s.Balancer != graph.LeastRequests || len(s.Speeds) == 1 {
		return load
	}
	slowest := math.Inf(1)
	for shard := range slices.Chunk(s.Speeds, s.Replicas) {
		var sum float64
		for _, speed := range shard {
			sum += speed
		}
		slowest = min(slowest, sum/float64(s.Replicas))
	}
	return load * slices.Min(s.Speeds) / slowest
}

// bounded reports whether the requests in flight are proved to have a steady state.
//
// Users who wait for all that they ask have a bounded number. Else each queue without a limit must keep up with
// every attempt, and hold no worker for a call. Even that is not enough where jobs come to several such
// queues in different orders (Rybko and Stolyar 1992), or to one of them twice (Bramson 1994).
func (e *estimate) bounded() bool {
	if !e.open {
		return e.allWhole()
	}
	queues, shared := 0, false
	for i := range e.services {
		s, service := &e.services[i], &e.graph.Services[i]
		if s.requests == 0 || service.Workers == graph.Unlimited || service.Queue != graph.Unlimited && service.Order != graph.Priority || s.cut {
			continue
		}
		if s.holds || e.users > 0 || service.Demand(s.worstWork)/runningShare(service) >= saturated {
			return false
		}
		queues, shared = queues+1, shared || s.callers > 1
	}
	return queues <= 1 || !shared
}

// doubtTails notes the laws at a service that make a class's mean infinite, or its interval too narrow.
func (e *estimate) doubtTails(metric *model.Metric, c, i int) {
	s, service := &e.services[i], &e.graph.Services[i]
	if s.cut || metric.Stability == model.Infinite {
		return
	}
	queues := service.Workers != graph.Unlimited && service.Order != graph.Shared
	if queues && e.waitsBehindEveryTask(c, i) {
		service.Walk(func(step *graph.Step, chance float64) {
			if step.Kind == graph.Work && chance > 0 && math.IsInf(step.Work.Moment(2), 1) {
				*metric = model.Metric{Name: metric.Name, Dimension: model.Time, Quantiles: true, Stability: model.Infinite,
					Note: fmt.Sprintf("the work of %s has an infinite variance, so the mean wait is infinite; ask for quantiles, or use a lighter tail", service.Name)}
			}
		})
	}
	e.eachLaw(i, func(law dist.Law, perJob float64) {
		switch {
		case metric.Note != "":
		case queues:
			stability.DoubtLaw(metric, law)
		case math.IsInf(law.Moment(3), 1):
			stability.DoubtAlways(metric, "a time at "+service.Name+" has an infinite third moment")
		}
		if rarity := queue.MomentsOf(law).Rarity() / perJob; metric.Note == "" && perJob < 1 && rarity > 64*rarestJobs {
			stability.DoubtAlways(metric, fmt.Sprintf("a step of %s that is as rare as one in %.0e jobs matters", service.Name, 1/perJob))
		}
	})
	if metric.Note == "" && graph.MeanOf(service.Pause) > 0 {
		stability.DoubtLaw(metric, service.Pause)
	}
}

// cycleHasInfiniteVariance reports whether a user's thinking, or a time that no timeout cuts, has an infinite variance.
func (e *estimate) cycleHasInfiniteVariance(c int) bool {
	infinite := func(law dist.Law) bool { return law != nil && math.IsInf(law.Moment(2), 1) }
	found := infinite(e.graph.Classes[c].Think)
	for _, i := range e.classes[c].reach {
		if !e.services[i].cut {
			found = found || infinite(e.graph.Services[i].Pause)
			e.eachLaw(i, func(law dist.Law, _ float64) { found = found || infinite(law) })
		}
	}
	return found
}

// waitsBehindEveryTask reports whether a class's jobs can be held up at a service for as long as any one
// request there runs.
func (e *estimate) waitsBehindEveryTask(c, i int) bool {
	service := &e.graph.Services[i]
	return !e.graph.Classes[c].Closed() && service.Workers == 1 && (service.Replicas == 1 || service.Balancer != graph.LeastRequests) &&
		e.allWhole() &&
		!slices.ContainsFunc(e.classes[c].reach, func(o int) bool {
			return e.services[o].holds && e.graph.Services[o].Workers != graph.Unlimited && o != i
		})
}
