package multicomputer

import (
	"errors"

	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// DeadlineTheory implements deadline.Theorist.
func (s *system) DeadlineTheory(deadlines []deadline.Deadline) []model.Result {
	if !s.Poisson() || s.Load >= 1 || s.Feedback > 0 {
		return nil
	}
	sizes := bulk.SizesOf(s.Tasks)
	var results []model.Result
	add := func(method string, kind model.Kind, survival deadline.Survival) {
		results = append(results, deadline.Shares(deadlines, responseMean, method, kind, survival)...)
	}
	addIndependent := func(queues bulk.Parallel, method string, kind model.Kind) {
		survival, err := queues.IndependentSurvival()
		if errors.Is(err, bulk.ErrNoTransform) {
			return
		}
		add(method, kind, func(t float64) (float64, error) {
			if err != nil {
				return 0, err
			}
			share, err := survival(t)
			return share / sizes.NonEmpty(), err
		})
	}

	if s.separate() {
		addIndependent(s.oneQueue(sizes), methodMG1, model.Exact)
	}
	switch {
	case s.Blind() && s.Split:
		if kind, applies := s.associativityKind(sizes); applies && kind == model.UpperBound {
			addIndependent(s.queues(sizes), methodAssociativity, kind)
		}
		if s.classic() && s.servers == 2 {
			pair := queue.NewPair(s.Load)
			add(methodNelsonTantawi, model.Exact, deadline.Formula(func(t float64) float64 { return pair.LaterSurvival(t / s.Service.Mean()) }))
		}
	case s.Routing == central && s.whole() && s.hasExponentialWork():
		work := s.Work().Given(sizes.NonEmpty())
		add(workload.MethodErlangC, model.Exact, deadline.Formula(bulk.MMcSurvival(s.servers, s.Load, work.Mean)))
	}
	return results
}
