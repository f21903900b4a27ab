package dag

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Measure implements model.Measurer.
func (s *system) Measure(name string) model.System {
	own := *s
	own.measuring = name
	m := optional.Measurement{Name: name, Source: &own, Stateless: name == optional.Utilization}
	if optional.NeedsProbe(name) {
		m.ProbeCost = float64(4 * len(s.graph))
	}
	switch name {
	case optional.ResponseSD:
		m.Describe = s.describeDeviation
	case optional.WaitMean:
		m.Describe = s.describeWait
	case optional.SyncMean:
		m.Describe = s.describeSync
	case optional.JobsMean:
		m.Describe = func(row *optional.Row) { row.Rate = s.Rate }
	case optional.Utilization:
		m.Describe = func(row *optional.Row) {
			row.BoundByOwnTasks(s.Service, 1)
			row.Rate = s.Rate
			row.Exact = func() float64 {
				return s.sumOverNodes(0, func(task optional.Service) float64 { return s.Rate * task.Mean }) / float64(len(s.graph))
			}
		}
	default:
		return nil
	}
	return m.System()
}

// sumOverNodes adds up a function of the task of each node, from one on.
func (s *system) sumOverNodes(from int, f func(task optional.Service) float64) (sum float64) {
	for _, speed := range s.speeds[from:] {
		sum += f(optional.ServiceAt(s.Service, speed))
	}
	return sum
}

// eachIsMG1 reports whether every node has Poisson arrivals. An M/M/1 queue passes them on (Burke
// 1956), but a join does not.
func (s *system) eachIsMG1() bool {
	joins := slices.ContainsFunc(s.graph, func(node precedence.Node) bool { return len(node.Before) > 1 })
	return s.Poisson() && (s.edges() == 0 || dist.IsExponential(s.Service) && !joins)
}

func (s *system) neverQueues() bool {
	return s.NeverWaitsAt(slices.Min(s.speeds)) && (s.edges() == 0 || queue.IsConstant(s.Service))
}

func (s *system) describeDeviation(row *optional.Row) {
	row.Deviation(s.Service, stability.WaitTailIndex(s.Service, 1), 1)
	row.Zero = queue.IsConstant(s.Service) && s.neverQueues()
	if s.inRow() && s.eachIsMG1() {
		// A job's times at M/M/1 queues in a row are independent (Reich 1957).
		row.Exact = func() float64 {
			return math.Sqrt(s.sumOverNodes(0, func(task optional.Service) float64 { return task.MG1Variance(s.Rate) }))
		}
	}
}

func (s *system) describeWait(row *optional.Row) {
	if row.Zero = s.neverQueues(); s.eachIsMG1() {
		row.Exact = func() float64 {
			return s.sumOverNodes(0, func(task optional.Service) float64 { return task.MG1Wait(s.Rate) }) / float64(len(s.graph))
		}
	}
}

func (s *system) describeSync(row *optional.Row) {
	row.Zero = len(s.graph) == 1 || s.edges() == 0 && s.homogeneous() && queue.IsConstant(s.Service)
	if s.inRow() && s.eachIsMG1() {
		row.Exact = func() float64 {
			return s.sumOverNodes(1, func(task optional.Service) float64 { return task.MG1Wait(s.Rate) + task.Mean })
		}
	}
}
