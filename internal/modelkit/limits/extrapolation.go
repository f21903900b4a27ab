package limits

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

// ladderSteps are the distances 1 − λ/λ* from saturation at which a model is simulated, nearest
// first, each with its Lagrange weight in the parabola's value at distance 0. The parabola misses
// a cubic term c·d³ by c/1024, and has 2.8 times the variance of one rung.
var ladderSteps = [...]struct{ distance, weight float64 }{
	{1.0 / 32, 32.0 / 21},
	{1.0 / 8, -2.0 / 3},
	{1.0 / 4, 1.0 / 7},
}

// Extrapolation estimates the heavy-traffic limits of any open model, which at builds for a load.
// For each metric [class_]response_mean with a known Saturation, it simulates a ladder of loads and
// measures [class_]heavy_traffic_limit as (1 − λ/λ*) × mean, extrapolated to λ*. It returns nil if
// there is no such metric, or the model refuses the loads. Its interval leaves out the error of the
// extrapolation, so its values are approximations. There is no limit if one of the laws, which are
// those of gaps and tasks, has infinite variance.
func Extrapolation(at func(load float64) (model.System, error), laws ...dist.Law) model.System {
	probe, err := at(0.5)
	if err != nil {
		return nil
	}
	var l ladder
	for _, metric := range probe.Plan().Metrics {
		class, isResponse := strings.CutSuffix(metric.Name, responseMean)
		if !isResponse || !(metric.Saturation > 0) || math.IsInf(metric.Saturation, 1) {
			continue
		}
		if slices.ContainsFunc(laws, func(law dist.Law) bool { return math.IsInf(law.Moment(2), 1) }) {
			l.plan.Metrics = append(l.plan.Metrics, model.Metric{Name: class + HeavyLimit, Stability: model.Infinite, Note: noLimitNote})
			continue
		}
		if err := l.addRungs(metric.Saturation, at); err != nil {
			return nil
		}
		l.addLimit(class, metric.Saturation)
	}
	l.rungs = slices.DeleteFunc(l.rungs, func(r *rung) bool { return len(r.feeds) == 0 })
	if len(l.plan.Metrics) == 0 {
		return nil
	}
	l.shareJobs()
	return &l
}

// A ladder is a system whose job is one job at its slowest rung, and a share of one at the others.
type ladder struct {
	plan  model.Plan
	rungs []*rung
}

// A rung is the model at one load.
type rung struct {
	system     model.System
	plan       model.Plan
	saturation float64
	distance   float64
	weight     float64 // of the rung's mean in the limit
	share      float64 // of the ladder's jobs
	feeds      []feed
	controls   []int // the ladder's control for each of the rung's
}

// A feed says which of the ladder's limits one of a rung's metrics goes into.
type feed struct{ metric, limit int }

// addRungs builds the rungs below one saturation load. Classes that saturate together share them.
func (l *ladder) addRungs(saturation float64, at func(load float64) (model.System, error)) error {
	if slices.ContainsFunc(l.rungs, func(r *rung) bool { return r.saturation == saturation }) {
		return nil
	}
	for _, step := range ladderSteps {
		system, err := at(saturation * (1 - step.distance))
		if err != nil {
			return err
		}
		l.rungs = append(l.rungs, &rung{
			system: system, plan: system.Plan(),
			saturation: saturation, distance: step.distance, weight: step.weight * step.distance,
		})
	}
	return nil
}

// addLimit adds a class's limit, which is as sound as the worst of its rungs.
func (l *ladder) addLimit(class string, saturation float64) {
	limit := model.Metric{Name: class + HeavyLimit, Stability: model.Stable}
	feeds := make(map[*rung]int)
	for _, r := range l.rungs {
		if r.saturation != saturation {
			continue
		}
		i := slices.IndexFunc(r.plan.Metrics, func(m model.Metric) bool { return m.Name == class+responseMean })
		if i < 0 {
			return
		}
		feeds[r] = i
		switch metric := r.plan.Metrics[i]; {
		case metric.Stability == model.Unstable, metric.Stability == model.Infinite:
			limit.Stability = metric.Stability
			limit.Note = "no heavy-traffic limit: " + metric.Note
			l.plan.Metrics = append(l.plan.Metrics, limit)
			return
		case metric.Stability == model.Unknown:
			limit.Stability = model.Unknown
			fallthrough
		default:
			if limit.Note == "" {
				limit.Note = metric.Note
			}
		}
	}
	for r, metric := range feeds {
		r.feeds = append(r.feeds, feed{metric, len(l.plan.Metrics)})
	}
	l.plan.Metrics = append(l.plan.Metrics, limit)
}

// shareJobs gives each rung jobs in proportion to its relaxation, so that all warm up together.
// A control of the ladder is the like-named controls of the rungs below one saturation load,
// weighted as their means are.
func (l *ladder) shareJobs() {
	for _, r := range l.rungs {
		l.plan.Relaxation = max(l.plan.Relaxation, r.relaxation())
	}
	for _, r := range l.rungs {
		r.share = r.relaxation() / l.plan.Relaxation
		cost := r.plan.Cost
		if cost == 0 {
			cost = 50
		}
		l.plan.Cost += float64(r.share * cost)
		for _, name := range r.plan.Controls {
			name = fmt.Sprintf("%s below load %g", name, r.saturation)
			i := slices.Index(l.plan.Controls, name)
			if i < 0 {
				i = len(l.plan.Controls)
				l.plan.Controls = append(l.plan.Controls, name)
			}
			r.controls = append(r.controls, i)
		}
	}
}

// relaxation is the model's own figure, or else that of an M/M/1 queue as near to saturation.
func (r *rung) relaxation() float64 {
	if r.plan.Relaxation > 0 {
		return r.plan.Relaxation
	}
	return 4 / (r.distance * r.distance)
}

func (l *ladder) Plan() model.Plan { return l.plan }

func (l *ladder) Start(streams []dist.Streams) model.Replications {
	run := &ladderRun{ladder: l, recorded: make([][]float64, len(streams))}
	for i := range streams {
		run.recorded[i] = make([]float64, len(l.plan.Metrics))
	}
	for _, r := range l.rungs {
		own := make([]dist.Streams, len(streams))
		state := rungRun{rung: r}
		for i, s := range streams {
			own[i] = s.Sub(fmt.Sprintf("rung %g below %g", r.distance, r.saturation))
			sums := newTotals(r.plan)
			state.totals, state.tallies = append(state.totals, sums), append(state.tallies, sums)
		}
		state.replications = r.system.Start(own)
		run.rungs = append(run.rungs, state)
	}
	return run
}

type ladderRun struct {
	ladder   *ladder
	rungs    []rungRun
	jobs     int64
	recorded [][]float64 // by replication and limit: jobs × estimate, as of the last Advance
}

type rungRun struct {
	*rung
	replications model.Replications
	jobs         int64
	totals       []*totals
	tallies      []model.Tally
}

func (run *ladderRun) Advance(jobs int, tallies []model.Tally) {
	run.jobs += int64(jobs)
	for i := range run.rungs {
		r := &run.rungs[i]
		if due := int64(math.Ceil(float64(run.jobs) * r.share)); due > r.jobs {
			r.replications.Advance(int(due-r.jobs), r.tallies)
			r.jobs = due
		}
	}
	for i, tally := range tallies {
		run.record(i, float64(jobs), tally)
	}
}

// record adds the growth of jobs × estimate. A rung's mean is a ratio with a random weight, such as
// the jobs of one class, so a ratio of each short Advance would be biased; these terms telescope to
// ratios over the whole run.
func (run *ladderRun) record(replication int, jobs float64, tally model.Tally) {
	estimates := make([]float64, len(run.ladder.plan.Metrics))
	for _, r := range run.rungs {
		sums := r.totals[replication]
		for _, f := range r.feeds {
			if weight := sums.weights[f.metric]; weight > 0 {
				estimates[f.limit] += float64(r.weight*sums.sums[f.metric]) / weight
			}
		}
		for own, control := range r.controls {
			tally.Control(control, sums.controls[own]*r.weight/r.share)
		}
		clear(sums.controls)
	}
	for limit, estimate := range estimates {
		total := float64(estimate * float64(run.jobs))
		tally.Add(limit, total-run.recorded[replication][limit], jobs)
		run.recorded[replication][limit] = total
	}
}

// totals is a Tally without quantiles.
type totals struct{ sums, weights, controls []float64 }

func newTotals(plan model.Plan) *totals {
	return &totals{
		sums:     make([]float64, len(plan.Metrics)),
		weights:  make([]float64, len(plan.Metrics)),
		controls: make([]float64, len(plan.Controls)),
	}
}

func (t *totals) Observe(metric int, x float64) { t.Add(metric, x, 1) }

func (t *totals) Add(metric int, sum, weight float64) {
	t.sums[metric] += sum
	t.weights[metric] += weight
}

func (t *totals) Sketching() bool { return false }

func (t *totals) Sketch(int, []float64) {}

func (t *totals) Control(control int, deviation float64) { t.controls[control] += deviation }
