package mirror

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const (
	lowerMethod        = "towsley-yu-lower"
	upperMethod        = "towsley-yu-upper"
	exactMethod        = "matrix-geometric"
	singleQueuesMethod = "single-queues"
	closedFormMethod   = limits.ClosedForm
)

const (
	// maxTruncation lets the bounds meet up to load 0.96 at the worst. The work grows as its cube.
	maxTruncation = 512
	// cheapTruncation is the least that an exact value uses. At low loads it gives every digit.
	cheapTruncation = 32
	// agreement is the relative gap at which two bounds have met.
	agreement = 1e-7
)

var unmetNote = fmt.Sprintf("the bounds do not meet by truncation %d, the largest; use them, or the simulation", maxTruncation)

// A markovian is a system with Poisson arrivals and exponential tasks.
type markovian struct {
	centralized        bool
	rate, regularShare float64
	route, serviceRate [2]float64
}

func (m markovian) forkJoinRate() float64 { return m.rate * (1 - m.regularShare) }

func (m markovian) regularRate() float64 { return m.rate * m.regularShare }

// A bracket is a lower and an upper bound on a metric. With no upper bound, high is +Inf.
type bracket struct {
	metric    string
	low, high float64
	// note says why there are no bounds, where low and high are NaN.
	note string
}

func (b bracket) met() bool { return b.high-b.low <= agreement*b.low }

func unknown(metric, note string) bracket {
	return bracket{metric: metric, low: math.NaN(), high: math.NaN(), note: note}
}

func (s *system) Theory(quantiles []float64) []model.Result {
	if !s.Poisson() {
		return nil
	}
	var results []model.Result
	if !s.centralized && s.regularLoad() < 1 && finite(s.service.Moment(2)) {
		results = append(results, exact(regularMean, singleQueuesMethod, s.routedRegularMean()))
	}
	if !dist.IsExponential(s.service) {
		return results
	}

	m := s.markovian()
	if !s.centralized && s.regularLoad() < 1 {
		for _, p := range quantiles {
			results = append(results, exact(model.QuantileName(regularMean, p), singleQueuesMethod, m.routedRegularQuantile(p)))
		}
	}
	if s.Load >= 1 || s.centralized && s.speeds[0] != s.speeds[1] {
		return results
	}
	results = append(results, m.closedForms()...)
	for _, b := range m.bounds(s.truncation, quantiles) {
		results = append(results, model.Result{Metric: b.metric, Method: lowerMethod, Kind: model.LowerBound, Value: b.low, Note: b.note})
		if !math.IsInf(b.high, 1) {
			results = append(results, model.Result{Metric: b.metric, Method: upperMethod, Kind: model.UpperBound, Value: b.high, Note: b.note})
		}
	}
	for _, b := range m.tightBounds(quantiles) {
		result := exact(b.metric, exactMethod, (b.low+b.high)/2)
		if !b.met() {
			result.Value, result.Note = math.NaN(), b.note
			if b.note == "" {
				result.Note = unmetNote
			}
		}
		results = append(results, result)
	}
	return results
}

func (s *system) markovian() markovian {
	mean := s.service.Mean()
	return markovian{
		centralized:  s.centralized,
		rate:         s.Rate,
		regularShare: s.regularShare,
		route:        s.route,
		serviceRate:  [2]float64{s.speeds[0] / mean, s.speeds[1] / mean},
	}
}

func exact(metric, method string, value float64) model.Result {
	return model.Result{Metric: metric, Method: method, Kind: model.Exact, Value: value}
}

// bounds are those of the paper, at one truncation.
func (m markovian) bounds(truncation int, quantiles []float64) []bracket {
	if m.centralized {
		return m.centralizedBounds(truncation)
	}
	return m.distributedBounds(truncation, quantiles)
}

// tightBounds are bounds at a truncation where they meet, if there is one up to maxTruncation.
// The caller must not change them.
func (m markovian) tightBounds(quantiles []float64) []bracket {
	if m.centralized {
		return solved.Get(problem{system: m}, m.tightCentralizedBounds)
	}
	return solved.Get(problem{m, fmt.Sprint(quantiles)}, func() []bracket { return m.tightDistributedBounds(quantiles) })
}

// solved keeps tight bounds. They cost far more than those at an ordinary truncation, and points
// that differ only in their truncation have the same ones.
var solved = memo.Table[problem, []bracket]{Capacity: 4096}

type problem struct {
	system    markovian
	quantiles string
}

// routedRegularMean is Towsley and Yu's (1987) eq. 3, for any law of service: under Poisson
// arrivals and random routing, each server by itself is an M/G/1 queue.
func (s *system) routedRegularMean() float64 {
	mean := 0.0
	for server, chance := range s.route {
		if chance > 0 {
			mean += chance * (s.poissonWait(s.routed(server)) + s.visit(server, 1).mean)
		}
	}
	return mean
}

// routedRegularSurvival is Towsley and Yu's (1987) eq. 2.
func (m markovian) routedRegularSurvival(t float64) float64 {
	sum := 0.0
	for server, chance := range m.route {
		if chance > 0 {
			sum += chance * math.Exp(-m.spareRate(server)*t)
		}
	}
	return sum
}

func (m markovian) routedRegularQuantile(p float64) float64 {
	return queue.Exceeded(m.routedRegularSurvival, 1-p, 1/max(m.serviceRate[0], m.serviceRate[1]))
}

// closedForms are the means that have a formula, which holds at loads past the reach of the chains.
func (m markovian) closedForms() []model.Result {
	rate := m.serviceRate[0]
	switch {
	case m.regularShare == 0 && rate == m.serviceRate[1]:
		return []model.Result{exact(forkJoinMean, closedFormMethod, queue.NelsonTantawi(2, m.rate/rate)/(rate-m.rate))}
	case m.regularShare == 1 && m.centralized:
		// The M/M/2 queue.
		load := m.rate / (2 * rate)
		return []model.Result{exact(regularMean, closedFormMethod, 1/(rate*(1-load)*(1+load)))}
	case m.regularShare == 1:
		// The queues are independent, and a task's response in each is exponential.
		return []model.Result{exact(forkJoinMean, closedFormMethod, meanOfLarger(m.spareRate(0), m.spareRate(1)))}
	}
	return nil
}

// meanOfLarger is the mean of the larger of two independent exponential times, given their rates.
func meanOfLarger(a, b float64) float64 { return 1/a + 1/b - 1/(a+b) }
