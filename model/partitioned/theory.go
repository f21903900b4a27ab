package partitioned

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/model"
)

var methodDocs = []model.Doc{
	{Name: workload.MethodBulkExponential, Summary: "exponential tasks: exact, for each class"},
	{Name: workload.MethodBulkDeterministic, Summary: "constant tasks: exact, for each class"},
	{Name: workload.MethodErlangC, Summary: "exponential edit jobs on servers of their own: exact for deadlines"},
	{Name: "cosmetatos", Summary: "edit jobs on servers of their own, other tasks with an scv up to 1: M/G/c approximation"},
	{Name: "lee-longton", Summary: "the same where that scv is above 1"},
	{Name: workload.MethodPooledLimit, Summary: "exact heavy-traffic limit, at the class's own saturation"},
	{Name: workload.MethodEmptySystem, Summary: "exact light-traffic response"},
	{Name: limits.TwoJobMethod, Summary: "light-traffic response and slope, by simulating pairs of jobs"},
	{Name: limits.ExtrapolationMethod, Summary: "heavy-traffic limit, from simulations at three high loads"},
}

func (s *system) sizes(c class) bulk.Sizes {
	if c.edit {
		return bulk.Single()
	}
	return bulk.SizesOf(s.Tasks)
}

// Theory implements model.Theorist. A Poisson arrival of either class sees the time-average queue,
// so in a shared pool the classes differ only in their own tasks.
func (s *system) Theory([]float64) []model.Result {
	if !s.Poisson() {
		return nil
	}
	var results []model.Result
	for _, c := range s.classes {
		if !c.pool.stable() {
			continue
		}
		metric, own := c.metric("response_mean"), s.sizes(c)
		queue := bulk.Central{Servers: c.pool.servers, Rate: s.Rate * s.Service.Mean(), Sizes: own}
		shared := len(s.pools) < len(s.classes)
		if shared {
			queue.Sizes = bulk.Mix(s.SingleShare, bulk.Single(), bulk.SizesOf(s.Tasks))
		} else {
			queue.Rate *= c.share
		}
		exact := workload.PoolTheory(metric, queue, own, s.Service)
		results = append(results, exact...)
		if exact == nil && c.edit && !shared {
			results = append(results, workload.UnsplitTheory(metric, c.pool.servers, c.pool.load, workload.Of(s.Service), false)...)
		}
	}
	return results
}

// DeadlineTheory implements deadline.Theorist. Edit jobs on servers of their own form an M/M/c queue.
func (s *system) DeadlineTheory(deadlines []deadline.Deadline) []model.Result {
	if !s.Poisson() || !dist.IsExponential(s.Service) || len(s.pools) < len(s.classes) {
		return nil
	}
	for _, c := range s.classes {
		if c.edit && c.pool.stable() {
			survival := bulk.MMcSurvival(c.pool.servers, c.pool.load, s.Service.Mean())
			return deadline.Shares(deadlines, c.metric("response_mean"), workload.MethodErlangC, model.Exact, deadline.Formula(survival))
		}
	}
	return nil
}

// LimitTheory implements limits.Theorist. Near its saturation a central queue acts as one fast
// server (Iglehart and Whitt 1970).
func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	var results []model.Result
	for _, c := range s.classes {
		if regime == limits.Heavy {
			limit := s.HeavyTrafficLimit(c.pool.servers, s.work(c.pool.tasks))
			results = append(results, limits.Exact(c.metric(limits.HeavyLimit), workload.MethodPooledLimit, limit)...)
		} else if alone, known := workload.AloneInPool(c.pool.servers, s.sizes(c), s.Service); known {
			results = append(results, limits.ExactLight(c.metric(""), workload.MethodEmptySystem, s.Arrivals, alone, math.NaN())...)
		}
	}
	return results
}

// TwoJobs implements limits.LightEstimator.
func (s *system) TwoJobs() model.System {
	var classes []workload.Class
	for _, c := range s.classes {
		classes = append(classes, workload.Class{Class: limits.Class{Prefix: c.metric(""), Blockers: c.pool.servers}, Single: c.edit})
	}
	return s.Jobs.TwoJobs(classes, func() (edit, batch servers.Servers) {
		edit = servers.NewPool(s.pools[0].servers)
		if len(s.pools) == 1 {
			return edit, edit
		}
		return edit, servers.NewPool(s.pools[1].servers)
	})
}
