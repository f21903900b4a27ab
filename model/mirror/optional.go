package mirror

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Measure implements model.Measurer.
func (s *system) Measure(name string) model.System {
	own := *s
	own.measuring = name
	m := optional.Measurement{Name: name, Source: &own, Stateless: name == optional.Utilization && s.workIsFixed()}
	if optional.NeedsProbe(name) {
		m.ProbeCost = 15
	}
	switch name {
	case optional.ResponseSD:
		m.Describe = s.describeDeviation
	case optional.WaitMean:
		m.Describe = s.describeWait
	case optional.SyncMean:
		m.Describe = s.describeSync
	case optional.JobsMean:
		m.Describe = func(row *optional.Row) {
			row.Rate = s.Rate * [2]float64{forkJoinClass: s.forkJoinShare(), regularClass: s.regularShare}[row.Response]
			row.Omit = row.Rate == 0
		}
	case optional.Utilization:
		m.Describe = s.describeUtilization
	default:
		return nil
	}
	return m.System()
}

// workIsFixed reports whether the time that a job takes of the servers is the same whatever it finds.
func (s *system) workIsFixed() bool { return !s.centralized || s.speeds[0] == s.speeds[1] }

// overloaded reports whether a server's queue grows without bound.
func (s *system) overloaded(server int) bool {
	if slow, _ := s.bySpeed(); s.centralized {
		return server == slow && s.Load >= 1
	}
	return s.Load*(s.routed(server).mean/s.demand()) >= 1
}

func (s *system) neverQueues() bool { return s.NeverWaitsAt(min(s.speeds[0], s.speeds[1])) }

// routedWait is the mean wait at a server, or NaN where that is no M/G/1 queue.
func (s *system) routedWait(server int) float64 {
	if s.centralized || !s.Poisson() {
		return math.NaN()
	}
	return s.poissonWait(s.routed(server))
}

// overRoutes is the mean of f over the servers of a regular job.
func (s *system) overRoutes(f func(server int) float64) (mean float64) {
	for server, chance := range s.route {
		if chance > 0 {
			mean += chance * f(server)
		}
	}
	return mean
}

func (s *system) describeDeviation(row *optional.Row) {
	index := stability.WaitTailIndex(s.service, 1)
	if row.Response == regularClass && s.centralized && s.passesLongTasks() {
		index = min(stability.WaitTailIndex(s.service, 2), queue.TailIndex(s.service))
	}
	row.Deviation(s.service, index, 1)
	row.Zero = queue.IsConstant(s.service) && s.neverQueues() &&
		(row.Response == forkJoinClass || s.speeds[0] == s.speeds[1] || s.route[0]*s.route[1] == 0)
	if row.Response == regularClass && !s.centralized && s.Poisson() {
		row.Exact = func() float64 {
			response := func(server int) float64 { return s.routedWait(server) + s.visit(server, 1).mean }
			mean := s.overRoutes(response)
			return math.Sqrt(s.overRoutes(func(server int) float64 {
				apart := response(server) - mean
				return optional.ServiceAt(s.service, s.speeds[server]).MG1Variance(s.Rate*s.routedShare(server)) + apart*apart
			}))
		}
	}
}

func (s *system) describeWait(row *optional.Row) {
	row.Zero = s.neverQueues()
	row.Exact = func() float64 {
		switch {
		case row.Response == forkJoinClass:
			return (s.routedWait(0) + s.routedWait(1)) / 2
		case !s.centralized:
			return s.overRoutes(s.routedWait)
		case s.workIsFixed():
			return row.ExactResponse() - s.visit(0, 1).mean
		}
		return math.NaN()
	}
}

func (s *system) describeSync(row *optional.Row) {
	row.Omit = row.Response == regularClass // it has one task
	row.Zero = queue.IsConstant(s.service) && s.speeds[0] == s.speeds[1] && (s.regularShare == 0 || s.neverQueues())
	// The earlier and the later end add up to the two tasks' own responses.
	row.Exact = func() float64 {
		tasks := s.routedWait(0) + s.routedWait(1) + s.visit(0, 1).mean + s.visit(1, 1).mean
		if math.IsNaN(tasks) {
			return tasks
		}
		return 2*row.ExactResponse() - tasks
	}
}

func (s *system) describeUtilization(row *optional.Row) {
	row.BoundByOwnTasks(s.service, 1)
	row.Rate = s.Rate
	if !s.centralized {
		row.Exact = func() float64 { return (min(s.Rate*s.routed(0).mean, 1) + min(s.Rate*s.routed(1).mean, 1)) / 2 }
	} else if s.workIsFixed() {
		row.Exact = func() float64 { return s.Load }
	}
}
