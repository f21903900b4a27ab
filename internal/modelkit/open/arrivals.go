package open

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Arrivals is the process by which jobs arrive. Formulas and control variates ask it whether what
// they assume holds, and do not look at the law of the gaps themselves.
type Arrivals struct {
	// Gaps is the law of the times between arrivals, before it is rescaled to the Rate.
	Gaps dist.Law
	Rate float64
	// Correlated says that the gaps depend on each other, so that their law does not describe the process.
	Correlated bool
}

// ReadArrivals takes the arrival process from the parameters of an open model.
func ReadArrivals(p model.Params) Arrivals {
	gaps := p.Law("arrivals")
	return Arrivals{Gaps: gaps, Rate: p.Float("arrival_rate"), Correlated: dist.IsProcess(gaps)}
}

// Poisson reports whether the gaps are independent and exponential.
func (a Arrivals) Poisson() bool { return !a.Correlated && dist.IsExponential(a.Gaps) }

// Clocked reports whether all gaps are the same.
func (a Arrivals) Clocked() bool { return queue.IsConstant(a.Gaps) }

// Singly reports whether no gap is 0. Jobs that arrive together meet at any load.
func (a Arrivals) Singly() bool { return a.Gaps.Survival(0) > 1-1e-12 }

// GapSCV is the squared coefficient of variation of the gaps, and may be +Inf.
// Of Correlated arrivals it says too little for any formula.
func (a Arrivals) GapSCV() float64 { return dist.SCV(a.Gaps) }

// RenewalWithMoment reports whether the gaps are independent and have a finite moment of this order.
// Formulas for GI/G/1 queues, and controls made of a gap less its mean, need both.
func (a Arrivals) RenewalWithMoment(order int) bool {
	return !a.Correlated && !math.IsInf(a.Gaps.Moment(order), 1)
}

// GapSampler draws the gaps of one replication.
func (a Arrivals) GapSampler(streams dist.Streams) *dist.Sampler {
	return streams.Times("arrivals", a.Gaps, a.scale())
}

// GapLanes draws the gaps of the replications that share a vector.
func (a Arrivals) GapLanes(streams []dist.Streams) *dist.LaneSampler {
	return dist.LaneTimes(streams, "arrivals", a.Gaps, a.scale())
}

func (a Arrivals) scale() float64 { return 1 / (a.Rate * a.Gaps.Mean()) }
