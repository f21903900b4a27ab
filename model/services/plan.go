package services

import (
	"fmt"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/services/internal/graph"
	"github.com/forksweep/forksweep/model/services/internal/simulator"
)

// These metrics of a class are stored for the engine's watch, and have no rows.
const (
	inFlightMean  = "in_flight_mean"
	overflowShare = "overflow_share"
)

// A plan is a model.Plan with what the simulator and the engine need beside it.
type plan struct {
	model.Plan
	graph    *graph.Graph
	traits   traits.Traits
	limits   simulator.Limits
	controls replicate.Controls[*simulator.Simulator]
	classes  []classMetrics
	services []serviceMetrics
}

// classMetrics and serviceMetrics index Plan.Metrics.
type classMetrics struct {
	response, failed, inFlight, overflow int
	// rates are goodput, and throughput for users.
	rates []int
}

type serviceMetrics struct{ utilization, calls, wait, wasted int }

func newPlan(g *graph.Graph) *plan {
	e := newEstimate(g)
	bounded := e.bounded()
	p := &plan{graph: g, traits: e.traits(), limits: e.limits(bounded), controls: e.controls()}
	p.Controls, p.Relaxation, p.Cost = p.controls.Names(), queue.Coarsen(e.relaxation(), 10), queue.Coarsen(e.cost(), 10)

	// The services' metrics are over all classes, so they have no meaning once one is unstable.
	ofServices := model.Metric{Stability: model.Stable}
	for c := range g.Classes {
		response := e.steadyState(c, bounded)
		if p.addClass(e, c, response, bounded); response.Stability == model.Unstable {
			ofServices.Stability, ofServices.Note = model.Unstable, response.Note
		}
	}
	first := len(p.Metrics)
	for i := range g.Services {
		p.addService(e, i, ofServices)
	}
	feedback := e.hasFeedback()
	for c := range p.traits.Watches {
		p.traits.Watches[c].Feedback = feedback
		for m := first; m < len(p.Metrics); m++ {
			p.traits.Watches[c].Rows = append(p.traits.Watches[c].Rows, m)
		}
	}
	return p
}

// add gives a metric with the state of like its place in the plan.
func (p *plan) add(name string, dimension model.Dimension, like model.Metric, role traits.Role) int {
	like.Name, like.Dimension, role.Sparse = name, dimension, true
	p.Metrics, p.traits.Roles = append(p.Metrics, like), append(p.traits.Roles, role)
	return len(p.Metrics) - 1
}

func (p *plan) addClass(e *estimate, c int, response model.Metric, bounded bool) {
	class, canFail := &p.graph.Classes[c], p.graph.CanFail(c)
	other, backlog := model.Metric{Stability: model.Stable}, model.Metric{Stability: model.Unknown}
	if response.Stability == model.Unstable {
		other.Stability, other.Note = model.Unstable, response.Note
		backlog = other
	} else if bounded {
		backlog = other
	}

	at := classMetrics{response: p.add(response.Name, model.Time, response, traits.Role{Failures: canFail})}
	failed := traits.Role{Share: true}
	if !canFail {
		failed.Shown = traits.WithOthers
		p.traits.AlwaysZero = append(p.traits.AlwaysZero, class.Metric(graph.FailedShare))
	}
	at.failed = p.add(class.Metric(graph.FailedShare), 0, other, failed)
	rate := other
	if class.Closed() {
		if e.cycleHasInfiniteVariance(c) {
			rate.Note = "a user's cycle has a time of infinite variance, so the interval may be too narrow; bound that law with max"
		}
		at.rates = append(at.rates, p.add(class.Metric(graph.Throughput), model.Rate, rate, traits.Role{}))
	}
	at.rates = append(at.rates, p.add(class.Metric(graph.Goodput), model.Rate, rate, traits.Role{Shown: traits.OnRequest}))
	at.inFlight = p.add(class.Metric(inFlightMean), 0, backlog, traits.Role{Shown: traits.Hidden})
	at.overflow = p.add(class.Metric(overflowShare), 0, other, traits.Role{Shown: traits.Hidden})
	p.classes = append(p.classes, at)

	watch := traits.Watch{Jobs: "jobs", Rows: append([]int{at.response, at.failed}, at.rates...),
		Response: at.response, Failed: at.failed, InFlight: at.inFlight, Overflow: at.overflow}
	if class.Name != "" {
		watch.Jobs = "the jobs of " + class.Name
	}
	switch {
	case bounded || e.inFlight(c) > mostInFlight:
		watch.Bounded = fmt.Sprintf("the system may well be stable, but a simulation holds at most %d requests of this class", p.limits.Requests[c])
	case class.Closed():
		watch.Bounded = "users cannot be too many for a steady state, but requests that they have given up on, or those of an open class, pile up; set cancel or queue, or lower that load"
	}
	p.traits.Watches = append(p.traits.Watches, watch)
}

func (p *plan) addService(e *estimate, i int, state model.Metric) {
	service, onRequest := &p.graph.Services[i], traits.Role{Shown: traits.OnRequest}
	var at serviceMetrics
	if service.Workers != graph.Unlimited {
		at.utilization = p.add(service.Metric(graph.Utilization), 0, state, onRequest)
	}
	at.calls = p.add(service.Metric(graph.Calls), 0, state, onRequest)
	wait := state
	if service.Workers == graph.Unlimited || service.Queue == 0 || service.Order == graph.Shared {
		p.traits.AlwaysZero = append(p.traits.AlwaysZero, service.Metric(graph.WaitMean))
	} else if c := slices.IndexFunc(e.classes, func(c classEstimate) bool { return slices.Contains(c.reach, i) }); c >= 0 && wait.Stability == model.Stable {
		e.doubtTails(&wait, c, i)
		wait.Quantiles = false
	}
	at.wait = p.add(service.Metric(graph.WaitMean), model.Time, wait, onRequest)
	at.wasted = p.add(service.Metric(graph.WastedShare), 0, state, traits.Role{Shown: traits.OnRequest, Share: true})
	if !slices.ContainsFunc(e.classes, func(c classEstimate) bool { return !c.whole && slices.Contains(c.reach, i) }) {
		p.traits.AlwaysZero = append(p.traits.AlwaysZero, service.Metric(graph.WastedShare))
	}
	p.services = append(p.services, at)
}

// hasFeedback reports whether a backlog can bring more attempts, or work that is done for nobody.
func (e *estimate) hasFeedback() bool {
	for c := range e.classes {
		if !e.classes[c].whole && e.anyStep(c, func(step *graph.Step) bool {
			return step.Kind == graph.Call && (step.Call.Attempts > 1 || step.Call.TimesOut())
		}) {
			return true
		}
	}
	return false
}

// traits gives the rarest gaps, and the rarest work that others wait behind.
func (e *estimate) traits() (t traits.Traits) {
	for c := range e.graph.Classes {
		class := &e.graph.Classes[c]
		if !class.Closed() && (t.Gaps == nil || queue.MomentsOf(class.Arrivals.Gaps).Rarity() > queue.MomentsOf(t.Gaps).Rarity()) {
			t.Arrivals = class.Arrivals
		}
	}
	t.Rate, t.Load = e.rate, e.settledLoad()
	for i := range e.services {
		if s := &e.services[i]; e.open && s.load > 0 && !s.cut {
			e.eachLaw(i, func(law dist.Law, perJob float64) {
				if task := queue.TimeOf(law, max(e.workScale(i), 0x1p-200)); task.Rarity() > t.Task.Rarity() {
					t.Task, t.Tasks = task, perJob
				}
			})
		}
	}
	return t
}
