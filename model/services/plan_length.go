package services

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model/services/internal/graph"
	"github.com/forksweep/forksweep/model/services/internal/simulator"
)

const (
	// rarestJobs is the most jobs for each of some rare step that a run is lengthened for.
	rarestJobs = 4 * queue.MaxRarity
	// A step that is under this share of the time of a job is not worth that.
	negligibleShare = 1e-3

	// A class may have from leastInFlight to mostInFlight requests, of some 250 bytes each.
	leastInFlight, mostInFlight = 1 << 13, 1 << 22

	requestNanos, stepNanos = 40, 25
)

// relaxation is the longest of the system's time scales, in jobs.
func (e *estimate) relaxation() (jobs float64) {
	for c, class := range e.classes {
		spec := &e.graph.Classes[c]
		// A job outlasts its mean, and a rare class needs jobs of its own.
		jobs = max(jobs, 2*e.services[spec.Service].response*e.rate, 16*e.rate/class.rate)
		if spec.Name != "" && spec.Arrivals.Correlated { // the engine adds this for the model's own arrivals
			jobs = max(jobs, spec.Arrivals.BurstRelaxation(e.settledLoad())*e.rate/class.rate)
		}
		if spec.Closed() {
			// All users begin outside the system, and the interval for many of them is very narrow.
			jobs = max(jobs, max(1+scvOf(spec.Think), 2)*float64(spec.Users)/class.rate*e.rate)
		}
	}
	for i := range e.services {
		if e.services[i].requests > 0 {
			jobs = max(jobs, e.queueTime(i)*e.rate, e.pauseTime(i)*e.rate, e.stepJobs(i))
		}
	}
	return jobs
}

// queueTime is the time scale of a replica's queue: that of a reflected Brownian motion (Whitt 1989), or the
// time that one takes to cross a bounded queue, and the time in which its workers turn over.
func (e *estimate) queueTime(i int) float64 {
	s, service := &e.services[i], &e.graph.Services[i]
	if s.load == 0 {
		return s.held
	}
	// The users of a closed system gather at a single bottleneck, whose queue is then just those not elsewhere.
	if !e.open && i == e.busiest && replicasOf(service) == 1 {
		return s.held * s.variability
	}
	requests := min(2*s.variability/(s.spare*s.spare), (s.places+1)*(s.places+1)/2)
	if s.load > 1 && !math.IsInf(s.places, 1) {
		requests = max(requests, s.places/max(s.spare, 1/(s.places+1))) // to fill it
	}
	return requests*s.held/float64(service.Workers)/min(max(s.load, 0.5), 1) + float64(s.held*s.variability)
}

// pauseTime allows for meeting enough pauses, and for working off the backlog of one.
func (e *estimate) pauseTime(i int) float64 {
	s, service := &e.services[i], &e.graph.Services[i]
	if graph.MeanOf(service.Pause) == 0 {
		return 0
	}
	cycle := service.Pause.Mean() + service.PauseEvery.Mean()
	rarity := min(queue.MomentsOf(service.Pause).Rarity(), queue.MaxRarity)
	backlog := service.Pause.Mean() * (1 + scvOf(service.Pause)) / max(1-s.load, nearCritical)
	return max(cycle*max(rarity, scvOf(service.PauseEvery))/replicasOf(service)/4, backlog)
}

// stepJobs allows for meeting a service's rare steps and long times, and for its callers' windows and buckets.
func (e *estimate) stepJobs(i int) (jobs float64) {
	e.eachLaw(i, func(law dist.Law, perJob float64) {
		rarity := min(queue.MomentsOf(law).Rarity(), queue.MaxRarity)
		if e.services[i].cut {
			rarity = min(rarity, 64)
		}
		jobs = max(jobs, rarity/min(perJob, 1))
	})
	e.graph.Services[i].Calls(func(step *graph.Step, chance float64) {
		call := step.Call
		perJob := e.services[i].requests / e.rate * chance * float64(call.Fanout)
		if call.HedgeQuantile > 0 {
			jobs = max(jobs, graph.WindowSize/2/perJob)
		}
		if call.Attempts > 1 && call.Budget > 0 {
			jobs = max(jobs, graph.BucketSize/call.Budget/perJob)
		}
	})
	return min(jobs, rarestJobs)
}

// eachLaw visits the laws of a service's work and of its calls' latencies that matter to a job's time, with
// the draws for each job.
func (e *estimate) eachLaw(i int, visit func(law dist.Law, perJob float64)) {
	quickest := math.Inf(1)
	for c := range e.graph.Classes {
		quickest = min(quickest, e.services[e.graph.Classes[c].Service].held)
	}
	e.graph.Services[i].Walk(func(step *graph.Step, chance float64) {
		law, scale, perJob := step.Work, e.workScale(i), e.services[i].requests/e.rate*chance
		if step.Kind == graph.Call {
			law, scale, perJob = step.Call.Latency, 1, perJob*float64(step.Call.Fanout)
		}
		if time := graph.MeanOf(law) * scale * perJob; time > 0 && time*(1+scvOf(law)) >= negligibleShare*quickest {
			visit(law, perJob)
		}
	})
}

// cost is about the nanoseconds for each job.
func (e *estimate) cost() (nanos float64) {
	for i := range e.services {
		steps := 0.0
		e.graph.Services[i].Walk(func(_ *graph.Step, chance float64) { steps += chance })
		nanos += e.services[i].requests / e.rate * (requestNanos + float64(steps*stepNanos))
	}
	return nanos
}

// inFlight is far more requests than a class has in flight unless it diverges.
func (e *estimate) inFlight(c int) float64 {
	class, spec := &e.classes[c], &e.graph.Classes[c]
	jobs := class.rate*e.services[spec.Service].response + 4
	if spec.Closed() {
		jobs = float64(spec.Users)
	}
	requests := float64(leastInFlight)
	if spec.Arrivals.Correlated {
		jobs += spec.Arrivals.BurstRelaxation(e.settledLoad())
	}
	for _, i := range class.reach {
		s, service := &e.services[i], &e.graph.Services[i]
		requests += float64(2*jobs*class.worst[i].Requests) + float64(2*e.longestHalt(i)*s.requests/replicasOf(service))
		if service.Queue != graph.Unlimited && service.Workers != graph.Unlimited {
			requests += float64(replicasOf(service) * float64(service.Queue+service.Workers))
		} else if s.load > 0 && s.load < 1 {
			requests += min(16*s.variability/s.spare, s.places) * math.Sqrt(replicasOf(service))
		}
	}
	return requests
}

// longestHalt is about the longest task or pause at a service that any run meets.
func (e *estimate) longestHalt(i int) (longest float64) {
	const p = 1 - 1e-9
	if pause := e.graph.Services[i].Pause; pause != nil {
		longest = pause.Quantile(p)
	}
	e.eachLaw(i, func(law dist.Law, _ float64) { longest = max(longest, law.Quantile(p)*e.workScale(i)) })
	return min(longest, e.services[i].patience)
}

// limits are powers of two, so that the last bits of an estimate do not change a simulated value.
func (e *estimate) limits(bounded bool) (l simulator.Limits) {
	powerOfTwo := func(x float64) float64 {
		_, exponent := math.Frexp(queue.Coarsen(x, 10))
		return math.Ldexp(1, exponent)
	}
	for c := range e.classes {
		limit := mostInFlight
		if !bounded {
			limit = int(powerOfTwo(min(e.inFlight(c), mostInFlight/2)))
		}
		l.Requests = append(l.Requests, limit)
	}
	// Setting the clock back costs a step for each user and pausing replica.
	shortest, steps := math.Inf(1), e.users
	for i := range e.services {
		if held := e.services[i].held; held > 0 {
			shortest = min(shortest, held)
		}
		if service := &e.graph.Services[i]; service.Pause != nil {
			steps += replicasOf(service)
		}
	}
	l.Clock = powerOfTwo(min(shortest, 1/e.rate) * 0x1p22 * max(1, steps/256))
	return l
}
