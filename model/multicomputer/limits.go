package multicomputer

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const methodKingman = "kingman"

// LimitTheory implements limits.Theorist.
func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	if regime == limits.Light {
		return s.lightTraffic()
	}
	if limits.InfiniteVariance(s.jobs.Arrivals) || s.InfiniteWorkVariance() {
		return nil
	}
	work := s.jobs.Work()
	var results []model.Result
	if s.classic() {
		results = append(results, s.scaledNelsonTantawi(limits.HeavyLimit, 1, 1))
	}
	if s.separate() && s.jobs.Feedback == 0 {
		limit := s.jobs.HeavyTrafficLimit(1, workload.Sum(workload.Chance(1/float64(s.servers)), work))
		results = append(results, limits.Exact(limits.HeavyLimit, methodKingman, limit)...)
	}
	if !s.blind() {
		pooled := workload.Result(limits.HeavyLimit, workload.MethodPooledLimit, model.Exact, s.jobs.HeavyTrafficLimit(s.servers, work), nil)
		if !s.provedToPool() {
			pooled.Kind, pooled.Note = model.Approximation, "assumes that the servers act as one near saturation, which is not proved for these parameters"
		}
		results = append(results, pooled)
	}
	return results
}

// provedToPool holds for a central queue (Iglehart and Whitt 1970), for JSQ with single tasks
// (Reiman 1984; with few choices, Chen and Ye 2012), and for the case of Kumar and Shorey (1993,
// section VI-B).
func (s *system) provedToPool() bool {
	memoryless := s.jobs.Poisson() && dist.IsExponential(s.jobs.Service) && s.sizesAre("geometric")
	return s.jobs.Feedback == 0 &&
		(s.routing == central || s.jobs.Tasks.Max() == 1 || memoryless && s.choices == s.servers)
}

func (s *system) lightTraffic() []model.Result {
	sizes := bulk.SizesOf(s.jobs.Tasks)
	var results []model.Result
	if fork, known := s.forkAlone(sizes); known {
		results = limits.ExactLight("", workload.MethodEmptySystem, s.jobs.Arrivals, fork*s.forksPerJob(sizes), math.NaN())
	}
	if s.hasSlopeFormula() {
		results = append(results, limits.ExactLight("", methodMG1, s.jobs.Arrivals, math.NaN(), s.jobs.Work().Second/float64(2*s.servers))...)
	}
	return results
}

func (s *system) hasSlopeFormula() bool {
	return s.separate() && s.jobs.Feedback == 0 && !limits.InfiniteVariance(s.jobs.Arrivals) && !s.InfiniteWorkVariance()
}

// Revision marks the points whose stored theory may hold a slope that is only right for Poisson arrivals.
func (m multicomputer) Revision(method string, p model.Params) int {
	if method == "light-traffic-theory" && !dist.IsExponential(p.Law("arrivals")) {
		if s, err := m.New(p); err == nil && s.(*system).hasSlopeFormula() {
			return 1
		}
	}
	return 0
}

// TwoJobs implements limits.LightEstimator.
func (s *system) TwoJobs() model.System {
	return s.jobs.TwoJobs([]workload.Class{{Class: limits.Class{Blockers: s.blockers()}}}, func() (single, forked workload.Servers) {
		servers := s.newServers()
		return servers, servers
	})
}

// blockers is limits.Class.Blockers. A task is held up when all the servers that it may use are.
// Under jsq-task the tasks of a few jobs, its own included, can fill all its choices but one, and
// so send it behind a single long task. Only a few jobs go there before that queue is avoided, so
// the mean can be finite where its slope is not.
func (s *system) blockers() int {
	switch {
	case s.blind():
		return 1
	case s.routing == shortest && s.split:
		return 1 + (s.choices-1)/s.jobs.Tasks.Max()
	}
	return s.choices
}

// InfiniteWorkVariance implements limits.WorkDescriber.
func (s *system) InfiniteWorkVariance() bool { return limits.InfiniteVariance(s.jobs.Service) }

// forkAlone is the mean time of a nonempty fork in an empty system, where that is known.
func (s *system) forkAlone(sizes bulk.Sizes) (mean float64, known bool) {
	dealtEvenly := s.routing == inTurn || s.routing == shortest && s.choices == s.servers
	// Tasks that are dealt evenly run as in a central queue, unless one can be stuck behind a longer one.
	asCentral := dealtEvenly && (s.jobs.Tasks.Max() <= s.servers || queue.IsConstant(s.jobs.Service))
	switch {
	case s.whole():
		return workload.AloneInPool(1, sizes, s.jobs.Service)
	case s.routing == central || asCentral:
		return workload.AloneInPool(s.servers, sizes, s.jobs.Service)
	}
	return 0, false
}
