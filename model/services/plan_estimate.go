package services

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

// nearCritical is the least distance from saturation that sizes a run, where the load is only an estimate.
const nearCritical = 0.02

// An estimate is a rough picture of a point's traffic. It sizes runs and chooses controls, and gives no result.
type estimate struct {
	graph    *graph.Graph
	classes  []classEstimate
	services []serviceEstimate
	// rate is that of all jobs, and busiest the service with the greatest load.
	rate    float64
	busiest int
	// users counts those of all classes, and open says that some class has none.
	users float64
	open  bool
}

type classEstimate struct {
	// reach lists its services, callers first.
	reach       []int
	flow, worst []graph.Flow
	// rate is that of its jobs, and away the users who think.
	rate, away float64
	// whole says that each job waits for all of its first attempts, which never fail, and that it makes no others.
	whole bool
}

type serviceEstimate struct {
	// requests and work are rates, of first attempts, and worstWork is with all attempts.
	requests, work, worstWork float64
	// callers counts the steps and classes that send to it. patience is the longest that one lets a request
	// wait, and cut says that all of them also stop a request then.
	callers  int
	patience float64
	cut      bool
	// holds says that its requests make calls.
	holds bool
	// held is a request's time on a worker, and response adds its wait.
	held, response float64
	// load is the share of time that its workers are held, and spare its distance from 1.
	load, spare float64
	// variability is the sum of the squared coefficients of variation of its gaps and its work.
	variability float64
	// places is about the most requests that can wait at a replica.
	places float64
	known  bool
}

func replicasOf(s *graph.Service) float64 { return float64(s.Shards) * float64(s.Replicas) }

// runningShare is the share of time that a replica is not in a pause.
func runningShare(s *graph.Service) float64 {
	if s.Pause == nil {
		return 1
	}
	return s.PauseEvery.Mean() / (s.Pause.Mean() + s.PauseEvery.Mean())
}

func scvOf(law dist.Law) float64 {
	if graph.MeanOf(law) == 0 {
		return 0
	}
	return queue.FiniteSCV(dist.SCV(law))
}

func newEstimate(g *graph.Graph) *estimate {
	e := &estimate{graph: g, classes: make([]classEstimate, len(g.Classes)), services: make([]serviceEstimate, len(g.Services))}
	for c := range g.Classes {
		e.classes[c] = classEstimate{reach: g.CallersFirst(c), flow: g.Flows(c), worst: g.WorstFlows(c)}
		e.classes[c].whole = !g.CanFail(c) && !e.anyStep(c, func(step *graph.Step) bool {
			return step.Kind == graph.Parallel && step.Need < len(step.Steps) || step.Kind == graph.Call && (step.Need < step.Call.Fanout || step.Call.Hedges())
		})
		e.users, e.open = e.users+float64(g.Classes[c].Users), e.open || !g.Classes[c].Closed()
	}
	e.noteCallers()
	// The users' rates follow from the times of an empty system, and then the waits from the rates.
	e.solve(func(int) float64 { return 0x1p-200 })
	e.solve(e.rateOf)
	return e
}

// settledLoad is the greatest load, kept below 1 for formulas that need a steady state.
func (e *estimate) settledLoad() float64 { return min(e.services[e.busiest].load, 1-nearCritical) }

func (e *estimate) allWhole() bool {
	return !slices.ContainsFunc(e.classes, func(c classEstimate) bool { return !c.whole })
}

// anyStep reports whether a class's jobs can reach a step of which something holds.
func (e *estimate) anyStep(class int, holds func(*graph.Step) bool) (found bool) {
	for _, i := range e.classes[class].reach {
		e.graph.Services[i].Walk(func(step *graph.Step, chance float64) { found = found || chance > 0 && holds(step) })
	}
	return found
}

func (e *estimate) noteCallers() {
	for i := range e.services {
		e.services[i].cut = true
	}
	for c := range e.graph.Classes {
		entry := &e.services[e.graph.Classes[c].Service]
		entry.callers, entry.patience, entry.cut = entry.callers+1, math.Inf(1), false
	}
	for i := range e.services {
		e.graph.Services[i].Calls(func(step *graph.Step, _ float64) {
			call, called := step.Call, &e.services[step.Call.Service]
			e.services[i].holds = true
			called.callers++
			called.cut = called.cut && call.TimesOut() && call.Cancel == graph.CancelRunning
			if called.patience = max(called.patience, call.Timeout); call.Cancel == graph.CancelNone {
				called.patience = math.Inf(1)
			}
		})
	}
}

// rateOf is that of a class's jobs. For users it is the lesser of the two asymptotic bounds.
func (e *estimate) rateOf(c int) float64 {
	class := &e.graph.Classes[c]
	if !class.Closed() {
		return class.Arrivals.Rate
	}
	cycle := (graph.MeanOf(class.Think) + e.services[class.Service].held) / float64(class.Users)
	for _, i := range e.classes[c].reach {
		service := &e.graph.Services[i]
		cycle = max(cycle, service.Demand(e.classes[c].flow[i].Requests*e.services[i].held*slices.Min(service.Speeds)))
	}
	return 1 / max(cycle, 0x1p-200)
}

func (e *estimate) solve(rateOf func(class int) float64) {
	e.rate = 0
	for c := range e.classes {
		class := &e.classes[c]
		class.rate = rateOf(c)
		class.away = class.rate * graph.MeanOf(e.graph.Classes[c].Think)
		e.rate += class.rate
	}
	for i := range e.services {
		s := &e.services[i]
		s.requests, s.work, s.worstWork, s.known = 0, 0, 0, false
		for _, class := range e.classes {
			s.requests += float64(class.rate * class.flow[i].Requests)
			s.work += float64(class.rate * class.flow[i].Work)
			s.worstWork += float64(class.rate * class.worst[i].Work)
		}
	}
	for i := range e.services {
		if e.responseOf(i); e.services[i].load > e.services[e.busiest].load {
			e.busiest = i
		}
	}
}

func (e *estimate) responseOf(i int) float64 {
	s, service := &e.services[i], &e.graph.Services[i]
	if s.known || s.requests == 0 {
		return s.response
	}
	s.known, s.held = true, e.timeOf(service.Steps, e.workScale(i))
	if s.cut {
		s.held = min(s.held, s.patience)
	}
	if s.response = s.held; service.Workers == graph.Unlimited || s.held == 0 {
		return s.response
	}
	workers, occupied := float64(service.Workers), s.held
	if service.Order == graph.Shared {
		occupied = service.MeanWork() * e.workScale(i)
	}
	s.load = s.requests * occupied / (replicasOf(service) * workers)
	s.spare = math.Abs(1 - s.load)
	if s.worstWork > s.work && s.load < 1 {
		// Further attempts take the load some way towards its worst.
		s.spare = min(s.spare, max(1-s.load*s.worstWork/s.work, s.spare/2))
	}
	s.variability, s.places = e.variabilityOf(i), e.placesOf(i)
	if s.holds || s.load >= 1 || !e.allWhole() && math.IsInf(s.places, 1) {
		s.spare = max(s.spare, nearCritical)
	}
	// Sakasegawa's (1977) approximation of the queue's length, where that is not full.
	waiting := kernel.Pow(min(s.load, 1), math.Sqrt(2*(workers+1))-1) / s.spare * s.variability / 2
	if s.load > 1 && !math.IsInf(s.places, 1) {
		waiting = s.places
	}
	s.response += min(waiting, s.places) * occupied / workers
	return s.response
}

// workScale turns a service's own work into time on its slowest replica.
func (e *estimate) workScale(i int) float64 {
	s, service := &e.services[i], &e.graph.Services[i]
	if s.work == 0 {
		return 0
	}
	return s.work / s.requests / service.MeanWork() / slices.Min(service.Speeds) / runningShare(service)
}

// timeOf is about the mean time of some steps in a row.
func (e *estimate) timeOf(steps []graph.Step, workScale float64) (total float64) {
	for i := range steps {
		var time float64
		switch step := &steps[i]; step.Kind {
		case graph.Work:
			time = step.Work.Mean() * workScale
		case graph.Call:
			attempt := 2*graph.MeanOf(step.Call.Latency) + e.responseOf(step.Call.Service)
			time = min(attempt*(1+queue.Harmonic(step.Need))/2, float64(step.Call.Attempts)*(step.Call.Timeout+step.Call.Backoff))
		case graph.Sequence:
			time = e.timeOf(step.Steps, workScale)
		case graph.Parallel:
			for b := range step.Steps {
				time = max(time, e.timeOf(step.Steps[b:b+1], workScale))
			}
		}
		total += float64(steps[i].Chance * time)
	}
	return total
}

func (e *estimate) variabilityOf(i int) float64 {
	service := &e.graph.Services[i]
	gaps, mean := 1.0, service.MeanWork()
	for c := range e.graph.Classes {
		if class := &e.graph.Classes[c]; !class.Closed() && e.classes[c].flow[i].Requests > 0 {
			gaps = max(gaps, scvOf(class.Arrivals.Gaps))
		}
	}
	var work float64
	service.Walk(func(step *graph.Step, chance float64) {
		if step.Kind == graph.Work && chance*step.Work.Mean() > 0 {
			share := step.Work.Mean() / mean
			work += float64(chance * share * share * (scvOf(step.Work) + 1 - chance))
		}
	})
	if e.services[i].holds {
		work = max(work, 1)
	}
	// Calls of several scales make the work vary more.
	var second float64
	for _, class := range e.classes {
		if flow := class.flow[i]; flow.Work > 0 {
			second += class.rate * flow.Work * flow.Work / flow.Requests
		}
	}
	if s := &e.services[i]; s.work > 0 {
		work = float64((1+work)*max(second/s.work*s.requests/s.work, 1)) - 1
	}
	return gaps + work
}

func (e *estimate) placesOf(i int) float64 {
	s, service := &e.services[i], &e.graph.Services[i]
	places := s.patience * float64(service.Workers) / s.held
	if service.Queue != graph.Unlimited {
		places = min(places, float64(service.Queue))
	}
	if !e.open {
		present := e.users + math.Sqrt(e.users)
		for _, class := range e.classes {
			present -= class.away
		}
		places = min(places, present*max(s.requests/e.rate, 1)/replicasOf(service))
	}
	return places
}
