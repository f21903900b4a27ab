package limits

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Bottlenecks are the queues of a fork-join network that saturate together, which share a service
// law and a speed. The delays at faster queues stay bounded, and vanish from the limit.
type Bottlenecks struct {
	// Prefix begins the name of the limit, in a model with classes of jobs.
	Prefix string
	// Graph has at least one queue.
	Graph precedence.Graph
	// Spare is how many of the queues a job need not wait for. They must be parallel unless it is 0.
	Spare int
	// TaskMean is the mean time of a task at a bottleneck.
	TaskMean float64
	// ArrivalSCV and ServiceSCV are squared coefficients of variation.
	ArrivalSCV, ServiceSCV float64
	// Correlated says that ArrivalSCV does not describe the arrivals, so that no method here applies.
	Correlated bool
}

// NewBottlenecks describes queues of one speed that a job waits for all of.
func NewBottlenecks(graph precedence.Graph, p open.Point, speed float64) Bottlenecks {
	return Bottlenecks{Graph: graph, TaskMean: p.Service.Mean() / speed, ArrivalSCV: p.GapSCV(), ServiceSCV: dist.SCV(p.Service), Correlated: p.Correlated}
}

func (b Bottlenecks) finite() bool { return !math.IsInf(b.ArrivalSCV+b.ServiceSCV, 1) }

// oneQueue is the limit of a single queue. A network's is this times a function of its graph and its
// arrivalShare alone.
func (b Bottlenecks) oneQueue() float64 { return Kingman(b.TaskMean, b.ArrivalSCV, b.ServiceSCV) }

// arrivalShare is the arrivals' share of the variability: β of Varma and Makowski (1990), eq. 3.2.
func (b Bottlenecks) arrivalShare() float64 {
	if b.ServiceSCV == 0 {
		return 1
	}
	return b.ArrivalSCV / (b.ArrivalSCV + b.ServiceSCV)
}

// Theory gives the heavy-traffic limit where it is known exactly. The diffusion depends on the laws
// through their variances alone, so a case solved for exponential laws holds for any of equal variability.
func (b Bottlenecks) Theory() []model.Result {
	if b.Correlated || !b.finite() {
		return nil
	}
	queues, depth := b.Graph.Queues(), b.Graph.Depth()
	balanced := math.Abs(b.arrivalShare()-0.5) < 1e-14
	var multiple float64
	switch {
	case queues == 1, b.ServiceSCV == 0:
		// With constant tasks, every queue's delay is that of the first.
		multiple = 1
	case depth == queues && balanced:
		// Queues in a row (Jackson 1957).
		multiple = float64(queues)
	case depth == 1 && b.ArrivalSCV == 0:
		// Constant gaps leave the delays independent, and each is exponential.
		multiple = queue.Harmonic(queues) - queue.Harmonic(b.Spare)
	case depth == 1 && queues == 2 && balanced:
		// The larger of two delays (Nelson and Tantawi 1988); the smaller is what that leaves of their sum.
		multiple = 11.0 / 8
		if b.Spare == 1 {
			multiple = 2 - multiple
		}
	default:
		return nil
	}
	return Exact(b.Prefix+HeavyLimit, ClosedForm, multiple*b.oneQueue())
}
