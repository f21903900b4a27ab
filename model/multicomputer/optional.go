package multicomputer

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/model"
)

// Measure implements model.Measurer.
func (s *system) Measure(name string) model.System {
	own := *s
	own.measuring = name
	m := optional.Measurement{Name: name, Source: &own, ProbeCost: s.ProbeCost(name)}
	switch name {
	case optional.ResponseSD:
		m.Describe = s.describeDeviation
	case optional.WaitMean:
		m.Describe = s.describeWait
	case optional.SyncMean:
		m.Describe, m.Stateless = s.describeSync, s.inOneRun()
	case optional.JobsMean:
		m.Describe = func(row *optional.Row) { row.Rate = s.Rate * s.NonEmpty() }
	case optional.Utilization:
		m.Stateless, m.Describe = true, func(row *optional.Row) {
			row.BoundByOwnTasks(s.Service, 1)
			row.Rate, row.Exact = s.Rate, func() float64 { return s.Load }
		}
	default:
		return nil
	}
	return m.System()
}

// probe returns the servers to fork on, and what records the optional metric after a block, if any.
func (s *system) probe(all servers.Servers) (servers.Servers, func(*workload.Block, model.Tally)) {
	switch s.measuring {
	case optional.WaitMean, optional.SyncMean:
		probe := s.Probe(all, s.servers)
		return probe, func(_ *workload.Block, tally model.Tally) { workload.RecordProbe(tally, s.measuring, 0, probe) }
	case optional.Utilization:
		return all, func(b *workload.Block, tally model.Tally) {
			optional.Record(tally, 0, servers.Total(b.Work)/float64(s.servers), float64(len(b.Work)))
		}
	}
	return all, nil
}

// inOneRun reports whether all tasks of a job run back to back on one server.
func (s *system) inOneRun() bool { return s.whole() && s.Feedback == 0 }

func (s *system) describeDeviation(row *optional.Row) {
	s.DescribeDeviation(row, s.Load, s.servers, s.ways())
	switch {
	case !s.inOneRun() || !s.Poisson():
	case s.separate():
		row.Exact = func() float64 {
			return math.Sqrt(s.jobTime().MG1Variance(s.Rate * s.NonEmpty() / float64(s.servers)))
		}
	case s.Routing == central && s.Tasks.Max() == 1:
		row.Exact = func() float64 { return s.SingleTaskDeviation(row, s.servers, s.Load) }
	}
}

// jobTime is the total time of the tasks of a fork that has any.
func (s *system) jobTime() optional.Service {
	task, tasks := optional.ServiceAt(s.Service, 1), s.Tasks.Mean()
	pairs, triples := s.Tasks.Moment(2)-tasks, s.Tasks.Moment(3)-3*s.Tasks.Moment(2)+2*tasks
	third := tasks*task.Third + 3*pairs*task.Second*task.Mean + triples*task.Mean*task.Mean*task.Mean
	work := s.Work().Given(s.NonEmpty())
	return optional.Service{Mean: work.Mean, Second: work.Second, Third: third / s.NonEmpty()}
}

func (s *system) describeWait(row *optional.Row) {
	task := s.Service.Mean()
	switch {
	case s.Blind() && s.Feedback == 0 && s.Poisson():
		row.Exact = func() float64 { return s.taskSojournMean() - task }
	case s.inOneRun():
		// A job's wait does not depend on its size. A task also waits for those before it in its job.
		row.Exact = func() float64 {
			return row.ExactResponse() - s.jobTime().Mean + task*(s.Tasks.Moment(2)/s.Tasks.Mean()-1)/2
		}
	}
}

func (s *system) describeSync(row *optional.Row) {
	row.Zero = s.Tasks.Max() == 1 && s.Feedback == 0
	switch {
	case s.inOneRun():
		row.BoundByOwnTasks(s.Service, 1)
		row.Exact = func() float64 { return s.jobTime().Mean - s.Service.Mean() }
	case s.Routing == central && s.Feedback == 0:
		// Once a job's first task has ended, that server alone could run all the others.
		row.BoundByOwnTasks(s.Service, 1)
	case row.Stability == model.Infinite && !s.Blind() && s.servers > 1:
		row.Stability = model.Unknown
		stability.DoubtAlways(&row.Metric, "service times have infinite variance, and this mean may be infinite")
	}
}
