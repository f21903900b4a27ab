package workload

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// ProbeCost is about the nanoseconds that a probe adds to a job.
func (j Jobs) ProbeCost(metric string) float64 {
	if !optional.NeedsProbe(metric) {
		return 0
	}
	return float64(8 * j.Size().Mean)
}

// RecordProbe tallies and clears the waits or the syncs that a probe has measured of one class.
func RecordProbe(tally model.Tally, metric string, class int, p *servers.Probe) {
	if metric == optional.WaitMean {
		optional.Record(tally, class, p.Waits, p.Tasks)
	} else {
		optional.Record(tally, class, p.Syncs, p.Jobs)
	}
	p.Waits, p.Tasks, p.Syncs, p.Jobs = 0, 0, 0, 0
}

// NonEmpty is the chance that a job of forks has a task.
func (j Jobs) NonEmpty() float64 {
	empty := j.Tasks.Prob(0)
	return (1 - empty) / (1 - float64(j.Feedback*empty))
}

// DescribeDeviation is Classify for the standard deviation, which a job's own long task makes infinite too.
func (j Jobs) DescribeDeviation(row *optional.Row, load float64, count, choices int) {
	if row.Stability != model.Unstable {
		row.Deviation(j.Service, min(j.waitTailIndex(load, count, choices), queue.TailIndex(j.Service)), 1)
	}
}

// SingleTaskDeviation is the standard deviation of the response in a Pool that gets only jobs of one
// task, or NaN.
func (j Jobs) SingleTaskDeviation(row *optional.Row, count int, load float64) float64 {
	task := optional.ServiceAt(j.Service, 1)
	switch {
	case !j.Poisson():
	case count == 1:
		return math.Sqrt(task.MG1Variance(load / task.Mean))
	case dist.IsExponential(j.Service):
		return optional.MMcDeviation(count, load, task.Mean, row.ExactResponse())
	}
	return math.NaN()
}
