package theory

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

// asymptoticBounds records the bounds of Muntz and Wong (1974) on a closed class's throughput, and those
// on its response that follow by Little's law. They need every job to do all of its work, once.
func (s *solution) asymptoticBounds(class int) {
	c := &s.Classes[class]
	think := graph.MeanOf(c.Think)
	if !c.Closed() || !s.completes(class) || math.IsInf(think+s.latency(class), 1) {
		return
	}
	users, least := float64(c.Users), leastTimes{Graph: s.Graph, known: map[scaledService]float64{}}

	// No job is quicker than its longest path, and no service holds more workers than it has.
	alone := least.request(c.Service, 1)
	most := users / (think + alone)
	serial, pauses := s.latency(class), false
	for index, flow := range s.flows[class] {
		service := &s.Services[index]
		if flow.Requests == 0 {
			continue
		}
		serial, pauses = serial+flow.Work/slices.Min(service.Speeds), pauses || service.Pause != nil
		if service.Workers == graph.Unlimited {
			continue
		}
		// The slowest replica gets its even share, unless the balancer looks at the queues.
		speed, scale := slices.Min(service.Speeds), 0.0
		if service.Balancer == graph.LeastRequests && !splitsAtRandom(service) {
			speed = slices.Max(service.Speeds)
		}
		// The time held is convex in the scale, so the mean scale gives a lower bound on it.
		if flow.Work > 0 {
			scale = flow.Work / flow.Requests / service.MeanWork()
		}
		held := least.sequence(service.Steps, scale/speed, service.Order != graph.Shared)
		most = min(most, float64(service.Workers)*float64(replicas(service))/(flow.Requests*held))
	}
	if math.IsInf(most, 1) {
		return
	}
	s.addThroughput(methodUpperBound, model.UpperBound, c, most)
	s.add(methodLowerBound, model.LowerBound, c.Metric(graph.ResponseMean), max(alone, users/most-think))

	// While any job is under way, some work or message is too. So at worst a job waits for all of each other's.
	if len(s.Classes) == 1 && !pauses {
		s.addThroughput(methodLowerBound, model.LowerBound, c, users/(think+users*serial))
		s.add(methodUpperBound, model.UpperBound, c.Metric(graph.ResponseMean), users*serial)
	}
}

type scaledService struct {
	service int
	scale   float64
}

// leastTimes gives lower bounds on mean times. Nothing waits, and a join takes its branch of the greatest mean.
type leastTimes struct {
	*graph.Graph
	known map[scaledService]float64
}

func (l leastTimes) request(index int, scale float64) float64 {
	key := scaledService{index, scale}
	if _, ok := l.known[key]; !ok {
		service := &l.Services[index]
		l.known[key] = l.sequence(service.Steps, scale/slices.Max(service.Speeds), true)
	}
	return l.known[key]
}

// sequence takes each work step times a factor, and calls as they are or as no time.
func (l leastTimes) sequence(steps []graph.Step, factor float64, withCalls bool) (total float64) {
	for _, step := range steps {
		var time float64
		switch {
		case step.Chance == 0:
		case step.Kind == graph.Work:
			time = factor * step.Work.Mean()
		case step.Kind == graph.Call && withCalls:
			time = 2*graph.MeanOf(step.Call.Latency) + l.request(step.Call.Service, step.Call.Scale)
		case step.Kind == graph.Sequence:
			time = l.sequence(step.Steps, factor, withCalls)
		case step.Kind == graph.Parallel:
			for i := range step.Steps {
				time = max(time, l.sequence(step.Steps[i:i+1], factor, withCalls))
			}
		}
		total += step.Chance * time
	}
	return total
}
