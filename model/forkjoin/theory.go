package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

var methodDocs = []model.Doc{
	{Name: "pollaczek-khinchine", Summary: "exact: Poisson arrivals with one server, constant tasks, or need 1 with cancel"},
	{Name: "gi-m-1", Summary: "exact: other arrivals and exponential tasks, with one server or need 1 with cancel"},
	{Name: "mmpp-m-1", Summary: "exact: mmpp arrivals and exponential tasks, with one server or need 1 with cancel"},
	{Name: "split-merge", Summary: "exact under split_merge with Poisson arrivals; an upper bound with cancel or when all tasks are needed"},
	{Name: "two-servers", Summary: "exact: two equal M/M/1 queues, with quantiles and deadlines"},
	{Name: "nelson-tantawi", Summary: "approximation: 2 to 32 equal M/M/1 queues"},
	{Name: "varma-makowski", Summary: "approximation: equal M/M/1 queues, between light and heavy traffic"},
	{Name: "wang", Summary: "approximation: need < servers without cancel on equal M/M/1 queues; exact for two"},
	{Name: "joshi", Summary: "lower bound: equal M/M/1 queues, any need"},
	{Name: "association", Summary: "the queues taken as independent: an upper bound for all tasks, a lower bound for one, exact for clocked arrivals"},
	{Name: "forktail", Summary: "approximation of quantiles and deadlines: Poisson arrivals, all tasks needed, any law with a third moment"},
	{Name: "martingale", Summary: "upper bound on quantiles and deadlines: independent gaps and a light tail, where no other method gives one"},
	{Name: "kingman", Summary: "upper bound: arrivals that are not Poisson"},
	{Name: "marchal", Summary: "lower bound: jobs that pass one at a time, with arrivals that are not Poisson"},
	{Name: "mean-variance", Summary: "upper bound: 1 < need < servers, from one queue's mean and variance"},
	{Name: "fastest-queue", Summary: "upper bound: need 1, the fastest queue alone"},
	{Name: "slowest-queue", Summary: "lower bound: the slowest queue alone"},
	{Name: "mean-wait", Summary: "lower bound: equal servers, one queue's mean wait plus the longest task"},
	{Name: "last-task", Summary: "lower bound: need < servers, one queue that serves only each job's last task"},
	{Name: "empty-system", Summary: "lower bound: a job that never waits; exact where none can"},
	{Name: limits.ClosedForm, Summary: "exact: the light- and heavy-traffic limits that are known"},
}

// A sheet collects what theory says of one system.
type sheet struct {
	*system
	quantiles   []float64
	deadlines   []deadline.Deadline
	exponential bool // the tasks
	results     []model.Result
	tails       []tail
	// Several bounds ask for the same root, which can take a numerical transform.
	lastDecay struct{ speed, rate float64 }
}

func (s *system) newSheet() *sheet {
	return &sheet{system: s, exponential: dist.IsExponential(s.Service), results: make([]model.Result, 0, 6)}
}

func (s *system) Theory(quantiles []float64) []model.Result {
	t := s.newSheet()
	t.quantiles = quantiles
	if t.means(); len(quantiles) > 0 {
		t.generalTails()
	}
	return t.results
}

// means records every formula for the mean, each with its tail if it has one.
func (t *sheet) means() {
	switch s := t.system; {
	case t.neverWaits():
		t.add("empty-system", model.Exact, s.timeAlone().Mean)
	case s.Correlated:
		t.bursts()
	case s.isSingleQueue():
		t.singleQueue()
	case t.Poisson() && t.exponential && len(s.bank) == 1:
		t.equalMM1Queues()
		t.association()
		t.upperBounds()
	default:
		t.association()
		t.upperBounds()
		t.lowerBounds()
	}
}

// add records a mean. A formula that gives no finite value does not apply.
func (t *sheet) add(method string, kind model.Kind, value float64) {
	if !math.IsInf(value, 0) && !math.IsNaN(value) {
		t.results = append(t.results, model.Result{Metric: responseMean, Method: method, Kind: kind, Value: value})
	}
}

// addExponential records a response that is exponential, if its rate is positive.
func (t *sheet) addExponential(method string, kind model.Kind, rate float64) {
	if rate > 0 {
		t.add(method, kind, 1/rate)
		t.addTail(tail{method: method, kind: kind, solve: func() distribution {
			return distribution{
				survival: func(x float64) float64 { return math.Exp(-rate * x) },
				quantile: func(p float64) float64 { return -math.Log1p(-p) / rate },
			}
		}})
	}
}

// neverWaits reports whether every job is gone before the next can arrive.
func (t *sheet) neverWaits() bool {
	if t.Poisson() || t.exponential {
		return false
	}
	speed := t.bank.Slowest()
	if t.cancel || t.isSingleQueue() {
		speed = t.bank.Fastest(t.need).Slowest()
	}
	return t.NeverWaitsAt(speed)
}

// singleQueue is for systems that are one GI/G/1 queue.
func (t *sheet) singleQueue() {
	method := "pollaczek-khinchine"
	if t.splitMerge {
		method = "split-merge"
	}
	switch memoryless := t.exponential && t.need == 1; {
	case memoryless && t.Poisson():
		t.addExponential(method, model.Exact, t.decay(t.bank.TotalSpeed()))
	case memoryless:
		t.addExponential("gi-m-1", model.Exact, t.decay(t.bank.TotalSpeed()))
	case t.Poisson():
		t.add(method, model.Exact, t.mostResponse(t.timeAlone()))
	default:
		alone := t.timeAlone()
		t.add("kingman", model.UpperBound, t.mostResponse(alone))
		t.add("marchal", model.LowerBound, t.leastResponse(alone))
	}
}

// decay is the rate at which the tail of the wait falls at a server of this speed, or 0. With
// exponential tasks, the response there is exponential with this rate.
func (t *sheet) decay(speed float64) float64 {
	if t.lastDecay.speed != speed {
		t.lastDecay.speed, t.lastDecay.rate = speed, queue.Decay(t.Gaps, t.Rate, t.Service, speed)
	}
	return t.lastDecay.rate
}

// mostResponse and leastResponse bracket the mean response of one queue that gets the system's
// arrivals. They meet where those are Poisson.
func (t *sheet) mostResponse(service queue.Moments) float64 {
	switch {
	case t.reaches(t.saturationFor(service.Mean)):
		return math.Inf(1)
	case t.Poisson():
		return queue.MG1Response(t.Rate, service.Mean, service.Second)
	}
	return service.Mean + queue.KingmanWait(t.Rate, t.GapSCV(), service.Mean, service.Variance())
}

func (t *sheet) leastResponse(service queue.Moments) float64 {
	if t.Poisson() {
		return t.mostResponse(service)
	}
	return service.Mean + queue.LeastWait(t.Rate, service.Mean, service.Variance())
}
