package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Measure implements model.Measurer.
func (s *system) Measure(name string) model.System {
	own := *s
	own.measuring = name
	m := optional.Measurement{Name: name, Source: &own}
	if optional.NeedsProbe(name) {
		m.ProbeCost = float64(4 * s.servers)
	}
	switch name {
	case optional.ResponseSD:
		m.Describe = own.describeDeviation
	case optional.WaitMean:
		if own.release() == kernel.Finish {
			own.need = own.servers // every queue counts, whether jobs need it or not
		}
		m.Describe = own.describeWait
	case optional.SyncMean:
		m.Describe, m.Stateless = own.describeSync, s.startsTogether()
	case optional.JobsMean:
		m.Describe = func(row *optional.Row) { row.Rate = s.Rate }
	case optional.Utilization:
		m.Describe, m.Stateless = own.describeUtilization, s.startsTogether() || !s.dropsTasks()
	default:
		return nil
	}
	return m.System()
}

// startsTogether reports whether all tasks of a job start at the same time.
func (s *system) startsTogether() bool {
	return s.servers == 1 || s.splitMerge || s.cancel && s.need == 1
}

// longTasks is how many long tasks at once it takes to hold a job up.
func (s *system) longTasks() int {
	if s.cancel {
		return s.servers - s.need + 1
	}
	return max(s.stableBank().Servers()-s.need+1, 1)
}

// neverQueues reports whether every task is gone before the next job can arrive.
func (s *system) neverQueues() bool {
	if s.cancel {
		return s.NeverWaitsAt(s.bank.Fastest(s.need).Slowest())
	}
	return s.NeverWaitsAt(s.bank.Slowest())
}

func (s *system) describeDeviation(row *optional.Row) {
	index := stability.WaitTailIndex(s.Service, s.longTasks())
	if s.cancel {
		// The long tasks are those of one job, and all later jobs wait for it.
		index = float64(float64(s.longTasks())*queue.TailIndex(s.Service)) - 1 - 1e-8
	}
	row.Deviation(s.Service, index, s.longTasks())
	row.Zero = queue.IsConstant(s.Service) && s.NeverWaitsAt(s.bank.Fastest(s.need).Slowest())
	row.Exact = func() float64 {
		exponential := dist.IsExponential(s.Service)
		switch {
		case exponential && s.need == 1 && s.startsTogether():
			return row.ExactResponse() // which is exponential, under any renewal arrivals
		case !s.Poisson():
		case s.servers == 1 || queue.IsConstant(s.Service):
			return math.Sqrt(optional.ServiceAt(s.Service, s.bank.Fastest(s.need).Slowest()).MG1Variance(s.Rate))
		case exponential && len(s.bank) == 1 && s.splitMerge:
			return math.Sqrt(s.exponentialStages().MG1Variance(s.Rate))
		case exponential && len(s.bank) == 1 && s.servers == 2 && s.need == 2:
			// From the transform behind queue.Pair.
			return math.Sqrt((40+s.Load*s.Load)/32) * s.taskTime(s.speeds[0]).Mean / (1 - s.Load)
		}
		return math.NaN()
	}
}

// exponentialStages is the time of a job alone with exponential tasks on equal servers: one
// exponential stage for each task that it needs, whose cumulants add up.
func (s *system) exponentialStages() optional.Service {
	var mean, variance, third float64
	for done := range s.need {
		stage := s.taskTime(s.speeds[0]).Mean / float64(s.servers-done)
		mean, variance, third = mean+stage, variance+stage*stage, third+2*stage*stage*stage
	}
	return optional.Service{Mean: mean, Second: variance + mean*mean, Third: third + 3*mean*variance + mean*mean*mean}
}

func (s *system) describeWait(row *optional.Row) {
	row.Zero = s.neverQueues()
	row.Exact = func() float64 {
		if s.release() == kernel.Finish {
			return s.separateWait()
		} else if s.startsTogether() {
			return row.ExactResponse() - s.timeAlone().Mean
		}
		return math.NaN()
	}
}

// separateWait is the mean wait over queues that run every task to its end, or NaN.
func (s *system) separateWait() (wait float64) {
	for _, alike := range s.bank {
		own, task := math.NaN(), optional.ServiceAt(s.Service, alike.Speed)
		if s.Poisson() {
			own = task.MG1Wait(s.Rate)
		} else if !s.Correlated && dist.IsExponential(s.Service) {
			own = 1/queue.Decay(s.Gaps, s.Rate, s.Service, alike.Speed) - task.Mean
		}
		wait += own * float64(alike.Count) / float64(s.servers)
	}
	return wait
}

func (s *system) describeSync(row *optional.Row) {
	row.Zero = s.need == 1 || queue.IsConstant(s.Service) && s.bank[0].Count >= s.need
	if s.startsTogether() {
		row.BoundByOwnTasks(s.Service, s.longTasks())
	}
	row.Exact = func() float64 {
		switch {
		case s.startsTogether():
			return s.timeAlone().Mean - queue.OrderStatistic(s.Service, s.bank, 1).Mean
		case s.servers == 2:
			// The earlier and the later end add up to the two tasks' own responses.
			task := (s.taskTime(s.speeds[0]).Mean + s.taskTime(s.speeds[1]).Mean) / 2
			return 2 * (row.ExactResponse() - s.separateWait() - task)
		}
		return math.NaN()
	}
}

func (s *system) describeUtilization(row *optional.Row) {
	row.Rate = s.Rate
	if !s.dropsTasks() {
		row.BoundByOwnTasks(s.Service, 1)
	} else if s.startsTogether() {
		row.BoundByOwnTasks(s.Service, s.longTasks())
	}
	row.Exact = func() (share float64) {
		switch {
		case !s.dropsTasks():
			for _, alike := range s.bank {
				share += min(s.loadAt(alike.Speed), 1) * float64(alike.Count) / float64(s.servers)
			}
			return share
		case s.need == 1:
			return s.Rate * s.timeAlone().Mean
		case dist.IsExponential(s.Service) && len(s.bank) == 1:
			// A busy server ends tasks at its own rate, and need of them end for each job.
			return s.Load * float64(s.need) / float64(s.servers)
		}
		return math.NaN()
	}
}
