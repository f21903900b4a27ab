package optional

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// A Row is an optional metric of one class of jobs.
type Row struct {
	// Metric starts out with the stability and doubts of the class's mean response.
	model.Metric
	// Response is the number of that mean in the source's plan.
	Response int
	// ExactResponse gives its exact value, or NaN. It runs the source's theory, so call it only within Exact.
	ExactResponse func() float64

	// Omit leaves the row out, and Zero says that it is 0 by construction.
	Omit, Zero bool
	// Rate multiplies what is recorded. By Little's law, the arrival rate turns a mean time into a
	// time average, with less noise than the clock would bring (Glynn and Whitt 1989).
	Rate float64
	// Exact, if set, gives the exact value, or NaN.
	Exact func() float64
}

// makeFinite withdraws what the queues' tails imply of the response.
func (r *Row) makeFinite() {
	if r.Stability == model.Infinite {
		r.Stability = model.Stable
	}
	if r.Stability != model.Unstable {
		r.Note, r.LeastJobs = "", 0
	}
}

// BoundByOwnTasks describes a time that a job's own tasks limit however long the queues are. It is
// long only if so many of them are.
func (r *Row) BoundByOwnTasks(service dist.Law, longTasks int) {
	if r.makeFinite(); r.Stability == model.Unstable {
		return
	}
	if float64(longTasks)*queue.TailIndex(service) <= 3 {
		stability.DoubtAlways(&r.Metric, "service times have an infinite third moment")
	} else {
		r.doubtSkew(service, 1, longTasks)
	}
}

// Deviation describes the standard deviation of a response whose tail falls like x^−tailIndex, and
// which is long only if so many tasks are.
//
// A long task of time S makes about S jobs wait about S, which adds S³ to the sum of squares. So the
// estimate rests on the mean of S³, as that of the mean response rests on S².
func (r *Row) Deviation(service dist.Law, tailIndex float64, longTasks int) {
	switch {
	case r.Stability == model.Unstable:
	case r.Stability == model.Infinite || tailIndex <= 2:
		r.Stability, r.LeastJobs = model.Infinite, 0
		r.Note = "service times have so heavy a tail that the response has infinite variance; ask for quantiles, or use a lighter tail"
	case tailIndex <= 7 || longTasks == 1 && math.IsInf(service.Moment(8), 1):
		// The sixth moment gives the estimate a variance. Just above it, intervals still cover too seldom.
		stability.DoubtAlways(&r.Metric, "service times have too heavy a tail for the variance of the response to settle")
	default:
		r.doubtSkew(service, 3, longTasks)
	}
}

// doubtSkew adds the doubt about a mean of service times to a power, where a first round is too short
// for their skewness. Needing several long tasks at once narrows a lognormal tail by that root.
func (r *Row) doubtSkew(service dist.Law, power, longTasks int) {
	second := service.Moment(2 * power)
	ratio := service.Moment(3*power) / second
	skew := ratio * ratio / second
	if !(skew > 1) || math.IsInf(skew, 1) {
		return
	}
	var doubt model.Metric
	stability.DoubtSkew(&doubt, kernel.Pow(skew, 1/float64(longTasks)), 1)
	firstRound := 4096 * min(queue.MomentsOf(service).Rarity(), queue.MaxRarity)
	if alwaysDoubted := r.Note != "" && r.LeastJobs == 0; !alwaysDoubted && doubt.LeastJobs > max(firstRound, r.LeastJobs) {
		r.Note, r.LeastJobs = doubt.Note, doubt.LeastJobs
	}
}
