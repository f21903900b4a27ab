package closed

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Measure implements model.Measurer. The jobs at each stage are a metric of every run.
func (n *network) Measure(name string) model.System {
	own := *n
	own.measuring = name
	m := optional.Measurement{Name: name, Source: &own}
	if optional.NeedsProbe(name) {
		m.ProbeCost = float64(2 * n.servers)
	}
	switch name {
	case optional.ResponseSD:
		m.Describe = n.describeDeviation
	case optional.WaitMean:
		m.Describe = n.describeWait
	case optional.SyncMean:
		m.Describe = n.describeSync
	case optional.Utilization:
		m.Describe = func(row *optional.Row) { row.Exact = n.exactUtilization }
	default:
		return nil
	}
	return m.System()
}

func (n *network) stageOf(row *optional.Row) queue.Bank {
	return n.stages[(row.Response-responseMetric(0))/(responseMetric(1)-responseMetric(0))]
}

func (n *network) describeDeviation(row *optional.Row) {
	if stage := n.stageOf(row); n.population == 1 {
		row.Exact = func() float64 {
			return math.Sqrt(queue.OrderStatistic(unitExponential, stage, stage.Servers()).Variance())
		}
	}
}

func (n *network) describeWait(row *optional.Row) {
	stage := n.stageOf(row)
	row.Zero = n.population == 1
	if n.doubtClock(row); stage.Servers() == 1 {
		row.Exact = func() float64 { return row.ExactResponse() - 1/stage.Slowest() }
	}
}

func (n *network) describeSync(row *optional.Row) {
	stage := n.stageOf(row)
	row.Zero = stage.Servers() == 1
	if n.doubtClock(row); n.population == 1 {
		row.Exact = func() float64 { return row.ExactResponse() - 1/stage.TotalSpeed() }
	}
}

// doubtClock marks a difference of clock readings at a stage that is too fast for the clock.
func (n *network) doubtClock(row *optional.Row) {
	var cycle float64
	for _, stage := range n.stages {
		cycle += 1 / stage.Slowest()
	}
	if cycle*n.stageOf(row).Slowest() > 1<<24 {
		row.Note = "this stage is so much faster than the cycle that the simulation's clock rounds its times"
	}
}

// exactUtilization is the throughput times the mean task of an average server.
func (n *network) exactUtilization() float64 {
	var task float64
	for _, g := range n.slowestFirst() {
		task += float64(g.Count) / g.Speed / float64(n.servers)
	}
	for _, r := range n.chainResults() {
		if r.Metric == throughput {
			return r.Value * task
		}
	}
	return math.NaN()
}
