package graph

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
)

// Walk visits every step of a service, with the chance that a request reaches it and does not skip it,
// if no step fails or is stopped.
func (s *Service) Walk(visit func(step *Step, chance float64)) { walk(s.Steps, 1, visit) }

func walk(steps []Step, chance float64, visit func(*Step, float64)) {
	for i := range steps {
		reached := chance * steps[i].Chance
		visit(&steps[i], reached)
		walk(steps[i].Steps, reached, visit)
	}
}

// Calls visits a service's call steps, as Walk does.
func (s *Service) Calls(visit func(step *Step, chance float64)) {
	s.Walk(func(step *Step, chance float64) {
		if step.Kind == Call && chance > 0 {
			visit(step, chance)
		}
	})
}

// MeanWork is the mean of the sum of a request's own work steps, at speed 1.
func (s *Service) MeanWork() (mean float64) {
	s.Walk(func(step *Step, chance float64) {
		if step.Kind == Work && chance > 0 {
			mean += float64(chance * step.Work.Mean())
		}
	})
	return mean
}

// CallersFirst orders the services that a class's jobs can reach so that each comes before those that it calls.
func (g *Graph) CallersFirst(class int) (order []int) {
	seen := make([]bool, len(g.Services))
	var descend func(service int)
	descend = func(service int) {
		if !seen[service] {
			seen[service] = true
			g.Services[service].Calls(func(step *Step, _ float64) { descend(step.Call.Service) })
			order = append(order, service)
		}
	}
	descend(g.Classes[class].Service)
	slices.Reverse(order)
	return order
}

// A Flow is what one job brings to a service, over all of its shards and replicas.
type Flow struct {
	// Requests is their mean number, and Work the mean of their work at speed 1.
	Requests, Work float64
}

// Flows gives a class's flow to each service, with first attempts alone and nothing failed or cancelled.
func (g *Graph) Flows(class int) []Flow {
	return g.flows(class, func(*CallPolicy) int { return 1 })
}

// WorstFlows is Flows where every call makes all of its attempts.
func (g *Graph) WorstFlows(class int) []Flow {
	return g.flows(class, func(call *CallPolicy) int { return call.Attempts })
}

func (g *Graph) flows(class int, attempts func(*CallPolicy) int) []Flow {
	flows := make([]Flow, len(g.Services))
	entry := g.Classes[class].Service
	flows[entry] = Flow{Requests: 1, Work: g.Services[entry].MeanWork()}
	for _, caller := range g.CallersFirst(class) {
		g.Services[caller].Calls(func(step *Step, chance float64) {
			call := step.Call
			requests := float64(flows[caller].Requests * chance * float64(call.Fanout) * float64(attempts(call)))
			flows[call.Service].Requests += requests
			flows[call.Service].Work += float64(requests * call.Scale * g.Services[call.Service].MeanWork())
		})
	}
	return flows
}

// Demand is the share of its workers' time that a service's slowest replica spends on this much work for
// each unit of time, spread evenly. It is 0 with Unlimited workers.
func (s *Service) Demand(work float64) float64 {
	if s.Workers == Unlimited {
		return 0
	}
	return work / (float64(s.Shards) * float64(s.Replicas) * float64(s.Workers) * slices.Min(s.Speeds))
}

// CanFail reports whether a class's jobs may fail: whether they reach a full queue, an error or a timeout.
func (g *Graph) CanFail(class int) (can bool) {
	for _, index := range g.CallersFirst(class) {
		service := &g.Services[index]
		can = can || service.Errors > 0 || service.Queue != Unlimited && service.Workers != Unlimited
		service.Calls(func(step *Step, _ float64) { can = can || step.Call.TimesOut() })
	}
	return can
}

// MeanOf is the mean of a law that may be left out, and then takes no time.
func MeanOf(law dist.Law) float64 {
	if law == nil {
		return 0
	}
	return law.Mean()
}
