package mirror

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	switch {
	case regime == limits.Light:
		return s.lightLimits()
	case !s.RenewalWithMoment(2), s.InfiniteWorkVariance():
		return nil
	case s.centralized:
		return s.centralizedHeavyLimits()
	default:
		return s.distributedHeavyLimits()
	}
}

func (s *system) lightLimits() []model.Result {
	var alone, slope float64
	for server, chance := range s.route {
		if chance > 0 {
			alone += chance * s.visit(server, 1).mean
			slope += chance * s.routed(server).second / 2
		}
	}
	if s.centralized {
		slope = math.NaN()
	}
	longest := queue.OrderStatistic(s.service, queue.NewBank(s.speeds[:]), 2).Mean
	return append(limits.ExactLight(forkJoinPrefix, limits.ClosedForm, s.Arrivals, longest, math.NaN()),
		limits.ExactLight(regularPrefix, limits.ClosedForm, s.Arrivals, alone, slope)...)
}

// kingman is the heavy-traffic limit of one queue that gets this work.
func (s *system) kingman(w work) float64 {
	return limits.Kingman(w.mean, s.GapSCV(), max(0, w.second/(w.mean*w.mean)-1))
}

func exactHeavy(prefix string, value float64) []model.Result {
	return limits.Exact(prefix+limits.HeavyLimit, limits.ClosedForm, value)
}

// tied reports whether two queues saturate together, rounding aside.
func tied(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(a, b) }

func (s *system) distributedHeavyLimits() []model.Result {
	regular, busiest := 0.0, 0
	for server, chance := range s.route {
		w := s.routed(server)
		if tied(w.mean, s.regularDemand()) {
			regular += chance * s.kingman(w)
		}
		if w.mean == s.demand() {
			busiest = server
		}
	}
	if tied(s.routed(0).mean, s.routed(1).mean) {
		return append(exactHeavy(regularPrefix, regular), s.symmetricLimit(forkJoinPrefix, 0)...)
	}
	return append(exactHeavy(regularPrefix, regular), exactHeavy(forkJoinPrefix, s.kingman(s.routed(busiest)))...)
}

func (s *system) centralizedHeavyLimits() []model.Result {
	slow, fast := s.bySpeed()
	forkJoin, regular := s.visit(slow, s.forkJoinShare()), s.visit(fast, 1)
	switch {
	case s.regularShare == 0 && s.speeds[0] == s.speeds[1]:
		// A rare regular job waits for the shorter of the two queues.
		return append(s.symmetricLimit(forkJoinPrefix, 0), s.symmetricLimit(regularPrefix, 1)...)
	case tied(forkJoin.mean, regular.mean):
		return nil
	case !s.lopsided():
		// Regular jobs keep the servers level, so that they act as one (Kelly and Laws 1993).
		forkJoin, regular = s.pooled(), s.pooled()
	}
	return append(exactHeavy(forkJoinPrefix, s.kingman(forkJoin)), exactHeavy(regularPrefix, s.kingman(regular))...)
}

// asForkJoin describes two identical queues under random routing as the classic fork-join queue with
// the same diffusion limit. The covariance of their inputs takes the place of the arrivals'
// variability, and the rest that of the tasks'. There is no such queue if the covariance is negative.
func (s *system) asForkJoin(prefix string, spare int) (limits.Bottlenecks, bool) {
	w, task := s.routed(0), s.visit(0, 1).mean
	if s.speeds[0] != s.speeds[1] || !tied(w.mean, s.routed(1).mean) {
		return limits.Bottlenecks{}, false
	}
	// As the routes are even, or unused, a server has a task from this share of the jobs.
	share := w.mean / task
	common := s.GapSCV() - 1 + s.forkJoinShare()/(share*share)
	own := (float64(share*dist.SCV(s.service)) + float64(s.regularShare/2)) / (share * share)
	b := limits.Bottlenecks{Prefix: prefix, Graph: precedence.Parallel(2), Spare: spare, TaskMean: w.mean, ArrivalSCV: common, ServiceSCV: own}
	return b, common >= 0
}

func (s *system) symmetricLimit(prefix string, spare int) []model.Result {
	if b, ok := s.asForkJoin(prefix, spare); ok {
		return b.Theory()
	}
	return nil
}

// Diffusion covers fork-join jobs between two identical queues under random routing. Regular jobs
// there have a formula, and so do most other cases; the rest are left to extrapolation.
func (s *system) Diffusion() model.System {
	b, ok := s.asForkJoin(forkJoinPrefix, 0)
	if !ok || s.centralized || !s.RenewalWithMoment(2) || s.InfiniteWorkVariance() {
		return nil
	}
	return b.Diffusion()
}
