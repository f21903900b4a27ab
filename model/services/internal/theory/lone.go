package theory

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/network"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

// maxRoom is the most workers and waiting places for which a finite queue is solved.
const maxRoom = 1_000_000

// A lone is a graph of open classes whose jobs spend all their time at one service, which has one work
// step and equal replicas. Jobs go there directly, or through a service that only calls it.
type lone struct {
	*solution
	service *graph.Service
	work    *graph.Step
	// calls has each class's call, or for jobs that go directly, a call that does the same.
	calls []*graph.Step
}

func (s *solution) findLone() (l lone, ok bool) {
	l.solution = s
	for _, class := range s.Classes {
		front := &s.Services[class.Service]
		call := onlyStep(front, graph.Call)
		if call == nil {
			call = &graph.Step{Need: 1, Call: &graph.CallPolicy{Service: class.Service, Fanout: 1, Attempts: 1, Scale: 1, Timeout: math.Inf(1)}}
		} else if front.Workers != graph.Unlimited || front.Errors > 0 || graph.MeanOf(call.Call.Latency) > 0 {
			return l, false
		}
		service := &s.Services[call.Call.Service]
		if class.Closed() || call.Call.Scale == 0 || l.service != nil && l.service != service {
			return l, false
		}
		l.service, l.calls = service, append(l.calls, call)
	}
	v := l.service
	l.work = onlyStep(v, graph.Work)
	return l, l.work != nil && l.work.Work.Mean() > 0 && v.Workers != graph.Unlimited && v.Pause == nil && v.Errors == 0 && hasEqualSpeeds(v) && splitsAtRandom(v)
}

// loneService records the formulas for one service that has no product form.
func (s *solution) loneService() {
	l, ok := s.findLone()
	if !ok {
		return
	}
	v, call, arrivals := l.service, l.calls[0].Call, s.Classes[0].Arrivals
	// A plain class sends one attempt to one replica and waits for it, and any retry would follow no failure.
	allPoisson, allPlain := true, true
	for i, step := range l.calls {
		allPoisson = allPoisson && s.Classes[i].Arrivals.Poisson()
		allPlain = allPlain && step.Call.Fanout == 1 && !step.Call.TimesOut() && (step.Call.Attempts == 1 || s.completes(i))
	}
	oneServer := v.Workers == 1 && v.Queue == graph.Unlimited
	exponential := dist.IsExponential(l.work.Work)

	switch {
	case allPoisson && allPlain && oneServer && v.Order != graph.Shared:
		l.generalWork()
	case len(s.Classes) > 1:
	case allPoisson && allPlain && v.Workers+v.Queue <= maxRoom && (exponential || v.Order == graph.Shared):
		l.finiteQueue()
	case !oneServer || !exponential:
	case !allPoisson:
		if response, known := arrivals.BurstyResponse(l.mean(0)); known && allPlain && replicas(v) == 1 && !math.IsInf(response, 1) {
			l.addMeans(methodBursts, []float64{response - l.mean(0)}, 0)
		}
	case !servesInOrder(v):
	case call.TimesOut():
		l.timeout()
	case call.Fanout == 2 && v.Shards == 2 && v.Replicas == 1 && s.completes(0):
		l.twoServers()
	default:
		l.redundancy()
	}
}

// mean is the time of one request's work.
func (l lone) mean(class int) float64 {
	return l.work.Work.Mean() * l.calls[class].Call.Scale / l.service.Speeds[0]
}

// load is the work that first attempts bring to one replica in a unit of time.
func (l lone) load(class int) float64 {
	return l.Classes[class].Arrivals.Rate * float64(l.calls[class].Call.Fanout) * l.mean(class) / float64(replicas(l.service))
}

// addMeans is for jobs of one attempt, given the time that each class loses to other jobs, and the share refused.
func (l lone) addMeans(method string, waits []float64, refused float64) {
	var jobs, waited, held float64
	for class, wait := range waits {
		rate := l.Classes[class].Arrivals.Rate
		l.addJobs(method, class, rate, wait+l.mean(class), refused)
		jobs, waited, held = jobs+rate, waited+rate*wait, held+rate*(1-refused)*l.mean(class)
	}
	if l.service.Order == graph.Shared {
		waited = 0
	}
	l.addService(method, l.service, 1, waited/jobs, held)
}

// generalWork is the M/G/1 queue, with priorities (Cobham 1954) or without.
func (l lone) generalWork() {
	method, residual, total := methodMG1, 0.0, 0.0
	for class := range l.Classes {
		total += l.load(class)
		residual += l.load(class) * l.mean(class) * (1 + dist.SCV(l.work.Work)) / 2
	}
	if total >= 1 || math.IsInf(residual, 1) {
		return
	}
	waits := make([]float64, len(l.Classes))
	for class, c := range l.Classes {
		var above, own float64
		for index, other := range l.Classes {
			if l.service.Order != graph.Priority || other.Priority == c.Priority {
				own += l.load(index)
			} else if other.Priority > c.Priority {
				above, method = above+l.load(index), methodCobham
			}
		}
		waits[class] = residual / ((1 - above) * (1 - above - own))
	}
	l.addMeans(method, waits, 0)
}

// finiteQueue is M/M/c/K. The number at a shared processor has the same distribution, with any law of work.
func (l lone) finiteQueue() {
	room, load, mean := l.service.Workers+l.service.Queue, l.load(0), l.mean(0)
	rate := func(int) float64 { return load }
	refused := network.BirthDeath(l.service.Workers, room, rate).Chances[room]
	// The jobs that are admitted meet the same queue with one place fewer.
	met := network.BirthDeath(l.service.Workers, room-1, rate)
	l.addMeans(methodFiniteQueue, []float64{mean * met.MeanWait()}, refused)
	if servesInOrder(l.service) {
		survival := met.Survival()
		l.tail = &tail{methodFiniteQueue, func(t float64) float64 { return survival(t / mean) }, mean, refused}
	}
}

// timeout is an M/M/1 queue whose jobs give up. Whether their work then stops or runs on, the density of
// the responses in time is proportional to e^(−decay × t), as it is without a timeout.
func (l lone) timeout() {
	call, load := l.calls[0].Call, l.load(0)
	limit, decay := call.Timeout, (1-load)/l.mean(0)
	if call.Attempts > 1 || call.Fanout > 1 || !(limit > 0) {
		return
	}
	// area is the integral of that exponential from 0 to t, and late its value at the timeout. Above
	// a load of 1, both are divided by the latter, which may overflow.
	area := func(t float64) float64 {
		if decay == 0 {
			return t
		}
		return -math.Expm1(-math.Abs(decay)*t) / math.Abs(decay)
	}
	late := math.Exp(-max(decay, 0) * limit)
	var failed float64
	switch {
	case call.Cancel == graph.CancelRunning:
		failed = late / (late + area(limit)/l.mean(0)) // (1 − ρ)x/(1 − ρx), without 0/0 at ρ = 1
	case call.Cancel == graph.CancelNone && load < 1:
		failed = late
	default:
		return
	}
	mean := 1/decay - limit/math.Expm1(decay*limit)
	if x := decay * limit; math.Abs(x) < 1e-4 {
		mean = limit * (0.5 - x/12)
	}
	l.addJobs(methodTimeout, 0, l.Classes[0].Arrivals.Rate, mean, failed)
	l.tail = &tail{methodTimeout, func(t float64) float64 {
		return math.Exp(-max(decay, 0)*t) * area(max(limit-t, 0)) / area(limit)
	}, mean, failed}
}

// twoServers is the fork-join queue of Flatto and Hahn (1984), with the mean of Nelson and Tantawi (1988).
func (l lone) twoServers() {
	load, mean, rate := l.load(0), l.mean(0), l.Classes[0].Arrivals.Rate
	if load >= 1 {
		return
	}
	response, pair := mean*queue.NelsonTantawi(2, load)/(1-load), queue.NewPair(load)
	l.addJobs(methodTwoServers, 0, rate, response, 0)
	l.addService(methodTwoServers, l.service, 2, mean*load/(1-load), 2*load)
	l.tail = &tail{method: methodTwoServers, survival: func(t float64) float64 { return pair.LaterSurvival(t / mean) }, mean: response}
}

// redundancy is for independent copies at d of k servers, of which the first to end cancels the rest
// (Gardner et al. 2017). The servers are a shard's replicas, or else the shards.
func (l lone) redundancy() {
	v, step, call := l.service, l.calls[0], l.calls[0].Call
	var d int
	switch {
	case call.Cancel != graph.CancelRunning || step.Need > 1:
		return
	case v.Replicas == 1 && !call.Hedges():
		d = call.Fanout
	case v.Shards == 1 && call.Hedge == 0 && call.Attempts <= v.Replicas && math.IsInf(call.Budget, 1) && !l.work.SameWork:
		d = call.Attempts
	default:
		return
	}
	k, rate := replicas(v), l.Classes[0].Arrivals.Rate
	load := rate * l.mean(0) / float64(k)
	if load >= 1 {
		return
	}
	// ratio is C(k−1, d−1)/C(i−1, d−1).
	var response float64
	for i, ratio := k, 1.0; i >= d; i-- {
		response += l.mean(0) / (float64(k) * (ratio - load))
		ratio *= float64(i-1) / float64(i-d)
	}
	l.addJobs(methodRedundancy, 0, rate, response, 0)
	l.exact(methodRedundancy, v.Metric(graph.Calls), float64(d))
	l.exact(methodRedundancy, v.Metric(graph.Utilization), load)
}
