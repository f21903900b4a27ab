package mirror

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

func (s *system) InfiniteWorkVariance() bool { return limits.InfiniteVariance(s.service) }

func (s *system) LimitTheory(regime limits.Regime) []model.Result {
	switch {
	case regime == limits.Light:
		return s.lightLimits()
	case !finite(dist.SCV(s.arrivals) + dist.SCV(s.service)):
		return nil
	case s.centralized:
		return s.centralizedHeavyLimits()
	default:
		return s.distributedHeavyLimits()
	}
}

func (s *system) lightLimits() []model.Result {
	if !limits.Thins(s.arrivals) {
		return nil
	}
	var alone, slope float64
	for server, chance := range s.route {
		if chance > 0 {
			alone += chance * s.visit(server, 1).mean
			slope += chance * s.routed(server).second / 2
		}
	}
	results := []model.Result{
		limits.Exact(forkJoinPrefix+limits.LightResponse, queue.OrderStatistic(s.service, queue.NewBank(s.speeds[:]), 2).Mean),
		limits.Exact(regularPrefix+limits.LightResponse, alone),
	}
	if !s.centralized && dist.IsExponential(s.arrivals) && finite(slope) {
		results = append(results, limits.Exact(regularPrefix+limits.LightSlope, slope))
	}
	return results
}

// kingman is the limit of (1 − load) × mean wait in a single queue (Kingman 1961).
func (s *system) kingman(w work) float64 {
	return max(0, (dist.SCV(s.arrivals)-1)*w.mean+w.second/w.mean) / 2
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
	results := []model.Result{limits.Exact(regularPrefix+limits.HeavyLimit, regular)}
	if !tied(s.routed(0).mean, s.routed(1).mean) {
		return append(results, limits.Exact(forkJoinPrefix+limits.HeavyLimit, s.kingman(s.routed(busiest))))
	}
	return append(results, s.twinLimits(forkJoinPrefix, 0)...)
}

func (s *system) centralizedHeavyLimits() []model.Result {
	slow, fast := s.bySpeed()
	forkJoin, regular := s.visit(slow, s.forkJoinShare()), s.visit(fast, 1)
	switch {
	case s.regularShare == 0 && s.speeds[0] == s.speeds[1]:
		// A rare regular job waits for the shorter of the two queues.
		return append(s.twinLimits(forkJoinPrefix, 0), s.twinLimits(regularPrefix, 1)...)
	case tied(forkJoin.mean, regular.mean):
		return nil
	case !s.lopsided():
		// Regular jobs keep the servers level, so that they act as one (Kelly and Laws 1993).
		forkJoin, regular = s.pooled(), s.pooled()
	}
	return []model.Result{
		limits.Exact(forkJoinPrefix+limits.HeavyLimit, s.kingman(forkJoin)),
		limits.Exact(regularPrefix+limits.HeavyLimit, s.kingman(regular)),
	}
}

// twins describes two like queues under random routing as the classic fork-join queue with the same
// diffusion: what their inputs have in common plays the part of the arrivals' variability, and the
// rest that of the tasks'. There is none if the inputs vary against each other.
func (s *system) twins(spare int) (limits.Bottlenecks, bool) {
	w, task := s.routed(0), s.visit(0, 1).mean
	if s.speeds[0] != s.speeds[1] || !tied(w.mean, s.routed(1).mean) {
		return limits.Bottlenecks{}, false
	}
	// As the routes are even, or unused, a server has a task from this share of the jobs.
	share := w.mean / task
	common := dist.SCV(s.arrivals) - 1 + s.forkJoinShare()/(share*share)
	own := (float64(share*dist.SCV(s.service)) + float64(s.regularShare/2)) / (share * share)
	b := limits.Bottlenecks{Graph: precedence.Parallel(2), Spare: spare, TaskMean: w.mean, ArrivalSCV: common, ServiceSCV: own}
	return b, common >= 0
}

func (s *system) twinLimits(prefix string, spare int) []model.Result {
	b, ok := s.twins(spare)
	if !ok {
		return nil
	}
	results := b.Theory()
	for i := range results {
		results[i].Metric = prefix + results[i].Metric
	}
	return results
}

// Diffusion covers fork-join jobs between two like queues under random routing. Regular jobs there
// have a formula, and so do most other cases; the rest are left to extrapolation.
func (s *system) Diffusion() model.System {
	b, ok := s.twins(0)
	if !ok || s.centralized || !finite(dist.SCV(s.arrivals)+dist.SCV(s.service)) {
		return nil
	}
	return forkJoinOnly{b.Diffusion()}
}

// forkJoinOnly puts the metrics of a system under the name of the fork-join class.
type forkJoinOnly struct{ model.System }

func (f forkJoinOnly) Plan() model.Plan {
	plan := f.System.Plan()
	for i := range plan.Metrics {
		plan.Metrics[i].Name = forkJoinPrefix + plan.Metrics[i].Name
	}
	return plan
}
