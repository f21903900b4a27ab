package multicomputer

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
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
	if !s.RenewalWithMoment(2) || s.InfiniteWorkVariance() {
		return nil
	}
	work := s.Work()
	var results []model.Result
	if s.classic() {
		results = append(results, s.scaledNelsonTantawi(limits.HeavyLimit, 1, 1))
	}
	if s.separate() && s.Feedback == 0 {
		limit := s.HeavyTrafficLimit(1, workload.Sum(workload.Chance(1/float64(s.servers)), work))
		results = append(results, limits.Exact(limits.HeavyLimit, methodKingman, limit)...)
	}
	if !s.Blind() {
		pooled := workload.Result(limits.HeavyLimit, workload.MethodPooledLimit, model.Exact, s.HeavyTrafficLimit(s.servers, work), nil)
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
	memoryless := s.Poisson() && dist.IsExponential(s.Service) && s.sizesAre("geometric")
	return s.Feedback == 0 &&
		(s.Routing == central || s.Tasks.Max() == 1 || memoryless && s.choices == s.servers)
}

func (s *system) lightTraffic() []model.Result {
	sizes := bulk.SizesOf(s.Tasks)
	var results []model.Result
	if fork, known := s.forkAlone(sizes); known {
		results = limits.ExactLight("", workload.MethodEmptySystem, s.Arrivals, fork*s.forksPerJob(sizes), math.NaN())
	}
	if s.hasSlopeFormula() {
		results = append(results, limits.ExactLight("", methodMG1, s.Arrivals, math.NaN(), s.Work().Second/float64(2*s.servers))...)
	}
	return results
}

func (s *system) hasSlopeFormula() bool {
	return s.separate() && s.Feedback == 0 && s.HasPooledQueue()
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
	return s.Jobs.TwoJobs([]workload.Class{{Class: limits.Class{Blockers: s.blockers()}}}, func() (single, forked servers.Servers) {
		all := s.New(s.servers, s.choices)
		return all, all
	})
}

// blockers is limits.Class.Blockers. A task is held up when all the servers that it may use are.
// Under jsq-task the tasks of a few jobs, its own included, can fill all its choices but one, and
// so send it behind a single long task. Only a few jobs go there before that queue is avoided, so
// the mean can be finite where its slope is not.
func (s *system) blockers() int {
	switch {
	case s.Blind():
		return 1
	case s.Routing == shortest && s.Split:
		return 1 + (s.choices-1)/s.Tasks.Max()
	}
	return s.choices
}

// forkAlone is the mean time of a nonempty fork in an empty system, where that is known.
func (s *system) forkAlone(sizes bulk.Sizes) (mean float64, known bool) {
	dealtEvenly := s.Routing == inTurn || s.Routing == shortest && s.choices == s.servers
	// Tasks that are dealt evenly run as in a central queue, unless one can be stuck behind a longer one.
	asCentral := dealtEvenly && (s.Tasks.Max() <= s.servers || queue.IsConstant(s.Service))
	switch {
	case s.whole():
		return workload.AloneInPool(1, sizes, s.Service)
	case s.Routing == central || asCentral:
		return workload.AloneInPool(s.servers, sizes, s.Service)
	}
	return 0, false
}
