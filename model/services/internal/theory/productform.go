package theory

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/network"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

// A flattened is a graph as a network of queues. Replicas of one service and speed are copies of one station.
type flattened struct {
	network.Network
	// serviceOf indexes the graph's services, for each station.
	serviceOf []int
}

// productForm records the means of a graph in which a job is in one place at a time, and reports
// whether it is such a graph.
func (s *solution) productForm() bool {
	flat, ok := s.flatten()
	if !ok {
		return false
	}
	method := methodJackson
	switch {
	case slices.ContainsFunc(s.Classes, func(c graph.Class) bool { return c.Closed() }):
		method = methodMVA
	case len(flat.Stations) == 1 && !slices.ContainsFunc(flat.Classes, func(c network.Class) bool { return c.Delay > 0 }):
		method = methodErlangC
	}
	means, err := flat.Solve()
	if err != nil {
		if !errors.Is(err, network.ErrSaturated) {
			for _, class := range s.Classes {
				s.results = append(s.results, model.Result{Metric: class.Metric(graph.ResponseMean), Method: method, Kind: model.Exact, Value: math.NaN(), Note: err.Error()})
			}
		}
		return true
	}

	// These are per unit of time.
	var jobs float64
	requests, waited, worked := make([]float64, len(s.Services)), make([]float64, len(s.Services)), make([]float64, len(s.Services))
	responses := make([]float64, len(s.Classes))
	for class, m := range means {
		jobs += m.Throughput
		responses[class] = s.latency(class)
		for index, flow := range s.flows[class] {
			work := flow.Work * meanSlowness(&s.Services[index])
			responses[class] += work
			requests[index] += m.Throughput * flow.Requests
			worked[index] += m.Throughput * work
		}
		for k, station := range flat.Stations {
			wait := float64(station.Copies) * station.Demands[class] * m.Waits[k]
			responses[class] += wait
			waited[flat.serviceOf[k]] += m.Throughput * wait
		}
		s.addJobs(method, class, m.Throughput, responses[class], 0)
	}
	for _, index := range s.reached() {
		service := &s.Services[index]
		if service.Order == graph.Shared {
			waited[index] = 0
		} else {
			service.Calls(func(*graph.Step, float64) { worked[index] = math.NaN() })
		}
		s.addService(method, service, requests[index]/jobs, waited[index]/requests[index], worked[index])
	}
	if survival := s.networkSurvival(flat, means[0]); survival != nil && responses[0] > 0 {
		s.tail = &tail{method: method, survival: survival, mean: responses[0]}
	}
	return true
}

// flatten gives the network, if the graph has product form.
func (s *solution) flatten() (flat flattened, ok bool) {
	for index, class := range s.Classes {
		if !s.completes(index) || s.forks(index) || class.Closed() && !s.mixes(index) || !class.Closed() && !class.Arrivals.Poisson() {
			return flat, false
		}
		c := network.Class{Population: class.Users, Delay: graph.MeanOf(class.Think) + s.latency(index)}
		if !class.Closed() {
			c.Rate = class.Arrivals.Rate
		}
		if flat.Classes = append(flat.Classes, c); math.IsInf(c.Delay, 1) {
			return flat, false
		}
	}
	for _, index := range s.reached() {
		service := &s.Services[index]
		switch {
		case service.Pause != nil:
			return flat, false
		case s.neverQueues(index) && (splitsAtRandom(service) || hasEqualSpeeds(service)):
			for class := range flat.Classes {
				flat.Classes[class].Delay += s.flows[class][index].Work * meanSlowness(service)
			}
		case splitsAtRandom(service) && (service.Order == graph.Shared || s.treatsAllAlike(index)):
			copies := map[float64]int{}
			for replica := range replicas(service) {
				copies[service.Speed(replica)]++
			}
			for _, speed := range slices.Sorted(maps.Keys(copies)) {
				station := network.Station{Servers: service.Workers, Copies: copies[speed]}
				for _, flows := range s.flows {
					station.Demands = append(station.Demands, flows[index].Work/speed/float64(replicas(service)))
				}
				flat.Stations, flat.serviceOf = append(flat.Stations, station), append(flat.serviceOf, index)
			}
		default:
			return flat, false
		}
	}
	return flat, true
}

// meanSlowness is the mean of 1/speed over a service's replicas.
func meanSlowness(s *graph.Service) (mean float64) {
	for _, speed := range s.Speeds {
		mean += 1 / speed
	}
	return mean / float64(len(s.Speeds))
}

func (s *solution) forks(class int) (forks bool) {
	s.eachStep(class, func(_ *graph.Service, step *graph.Step, _ float64) {
		forks = forks || step.Kind == graph.Call && step.Call.Fanout > 1 || step.Kind == graph.Parallel && len(step.Steps) > 1
	})
	return forks
}

// mixes reports whether some time in a user's cycle is continuous. Otherwise users who start together may
// stay in step for ever, and never reach the steady state of the formula.
func (s *solution) mixes(class int) bool {
	mixes := isContinuous(s.Classes[class].Think)
	s.eachStep(class, func(_ *graph.Service, step *graph.Step, _ float64) {
		mixes = mixes || step.Kind == graph.Work && isContinuous(step.Work) || step.Kind == graph.Call && isContinuous(step.Call.Latency)
	})
	return mixes
}

// isContinuous reports whether a law has a part without atoms, at one of three chances that no count of samples gives.
func isContinuous(law dist.Law) bool {
	return law != nil && slices.ContainsFunc([]float64{1 / math.Pi, 1 / math.Phi, math.E / 3}, func(p float64) bool {
		return math.Abs(law.Survival(law.Quantile(p))-(1-p)) < 1e-10
	})
}

// neverQueues reports whether a service has a worker for every job that can be there. No job may fork.
func (s *solution) neverQueues(service int) bool {
	most := 0
	for index, class := range s.Classes {
		switch {
		case s.flows[index][service].Requests == 0:
		case class.Closed():
			most += class.Users
		default:
			most = graph.Unlimited
		}
	}
	return s.Services[service].Workers >= min(most, graph.Unlimited)
}

// treatsAllAlike reports whether all requests to a service have one exponential work and one priority.
// The order of its queue then changes no mean (Kelly 1979, section 3.1).
func (s *solution) treatsAllAlike(index int) bool {
	service := &s.Services[index]
	scales, priorities := map[float64]bool{}, map[int]bool{}
	for class, c := range s.Classes {
		if c.Service == index {
			scales[1] = true
		}
		if s.flows[class][index].Requests > 0 && service.Order == graph.Priority {
			priorities[c.Priority] = true
		}
		s.eachStep(class, func(_ *graph.Service, step *graph.Step, _ float64) {
			if step.Kind == graph.Call && step.Call.Service == index {
				scales[step.Call.Scale] = true
			}
		})
	}
	work := onlyStep(service, graph.Work)
	return work != nil && dist.IsExponential(work.Work) && len(scales) == 1 && len(priorities) <= 1
}
