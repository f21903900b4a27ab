package theory

import (
	"slices"

	"github.com/forksweep/forksweep/internal/numeric/network"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

// networkSurvival returns t → P(response > t) for a network with product form, or nil where that is not
// known. It is known for open queues in a row, for users at one queue, and for one work step that meets no
// queue. Any other time must be constant.
func (s *solution) networkSurvival(flat flattened, means network.Means) func(t float64) float64 {
	if len(s.Classes) > 1 {
		return nil
	}
	r := route{solution: s, flat: flat}
	switch ok := r.follow(s.Classes[0].Service, 1); {
	case ok && len(r.stations) == 0 && len(r.unqueued) == 1:
		return func(t float64) float64 { return r.unqueued[0](t - r.constant) }
	case !ok || len(r.stations) == 0 || len(r.unqueued) > 0:
		return nil
	}
	var row []network.Stop
	for i, k := range r.stations {
		station := flat.Stations[k]
		mean := station.Demands[0] * float64(station.Copies)
		if overtakes := i > 0 && i < len(r.stations)-1 && station.Servers*station.Copies > 1; overtakes || mean == 0 {
			return nil
		}
		row = append(row, network.Stop{Servers: station.Servers, Mean: mean,
			Load: means.Throughput * station.Demands[0] / float64(station.Servers), Wait: mean * means.Waits[k]})
	}

	class := flat.Classes[0]
	if class.Population == 0 {
		survival := network.RowSurvival(row)
		return func(t float64) float64 { return survival(t - r.constant) }
	}
	if len(row) > 1 || flat.Stations[0].Copies > 1 {
		return nil
	}
	// A user meets the queue as the others alone would leave it (Lavenberg and Reiser 1980). If they are
	// never anywhere else, any rate that dwarfs the service's does for their return.
	others, stop := class.Population-1, row[0]
	survival := network.BirthDeath(stop.Servers, others, func(n int) float64 {
		return float64(others-n) * min(stop.Mean/class.Delay, 1e40)
	}).Survival()
	return func(t float64) float64 { return survival((t - r.constant) / stop.Mean) }
}

// A route is the one way that every job takes: first-come-first-served stations, each once, and times without a queue.
type route struct {
	*solution
	flat     flattened
	stations []int
	// constant sums the constant times, and unqueued has the survival functions of the other work.
	constant float64
	unqueued []func(t float64) float64
	requests int
}

// follow adds a request to a service, and reports whether the job's way is still such a route.
func (r *route) follow(index int, scale float64) bool {
	service := &r.Services[index]
	if r.requests++; r.requests > 4*network.MaxRow || !hasEqualSpeeds(service) {
		return false
	}
	if k := slices.Index(r.flat.serviceOf, index); k >= 0 {
		again := slices.Contains(r.stations, k)
		r.stations = append(r.stations, k)
		return !again && servesInOrder(service) && len(r.stations) <= network.MaxRow
	}
	fixed := true
	service.Walk(func(step *graph.Step, chance float64) {
		switch {
		case chance == 0:
		case chance < 1:
			fixed = false
		case step.Kind == graph.Work && (scale == 0 || queue.IsConstant(step.Work)):
			r.constant += step.Work.Mean() * scale / service.Speeds[0]
		case step.Kind == graph.Work:
			fixed = fixed && isContinuous(step.Work)
			r.unqueued = append(r.unqueued, func(t float64) float64 {
				if t < 0 {
					return 1
				}
				return step.Work.Survival(t * service.Speeds[0] / scale)
			})
		case step.Kind == graph.Call:
			call := step.Call
			fixed = fixed && (call.Latency == nil || queue.IsConstant(call.Latency)) && r.follow(call.Service, call.Scale)
			r.constant += 2 * graph.MeanOf(call.Latency)
		}
	})
	return fixed
}

// servesInOrder reports whether requests of one priority start in the order of their arrival.
func servesInOrder(s *graph.Service) bool { return s.Order == graph.FIFO || s.Order == graph.Priority }
