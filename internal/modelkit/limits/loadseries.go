package limits

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

// A loadSeries simulates a model at several loads, and measures weighted sums of their means. One
// of its jobs is one job at the load that settles slowest; the other loads get fewer jobs.
type loadSeries struct {
	plan  model.Plan
	loads []*seriesLoad
}

// A seriesLoad is the model at one load.
type seriesLoad struct {
	system     model.System
	plan       model.Plan
	saturation float64
	distance   float64 // 1 − load/saturation
	weight     float64 // of this load's mean in the limit
	share      float64 // of the series' jobs
	terms      []term
	controls   []int // the series' control for each of this load's
}

// A term says which of the series' limits one of a load's metrics goes into.
type term struct{ metric, limit int }

// addLoads builds the model at the nodes below one saturation. Classes that saturate together share them.
func (s *loadSeries) addLoads(saturation float64, nodes []node, atLoad func(load float64) (model.System, error)) error {
	if slices.ContainsFunc(s.loads, func(l *seriesLoad) bool { return l.saturation == saturation }) {
		return nil
	}
	for _, n := range nodes {
		system, err := atLoad(saturation * (1 - n.distance))
		if err != nil {
			return err
		}
		s.loads = append(s.loads, &seriesLoad{
			system: system, plan: system.Plan(),
			saturation: saturation, distance: n.distance, weight: n.weight * n.distance,
		})
	}
	return nil
}

// addLimit adds the limit of a mean response. It inherits the worst stability of the mean at the
// series' loads, and the first warning.
func (s *loadSeries) addLimit(limit, mean model.Metric) {
	indices := make(map[*seriesLoad]int)
	for _, l := range s.loads {
		if l.saturation != mean.Saturation {
			continue
		}
		i := slices.IndexFunc(l.plan.Metrics, func(m model.Metric) bool { return m.Name == mean.Name })
		if i < 0 {
			return
		}
		metric := l.plan.Metrics[i]
		switch metric.Stability {
		case model.Unstable, model.Infinite:
			limit.Stability, limit.Note = metric.Stability, "no heavy-traffic limit: "+metric.Note
			s.plan.Metrics = append(s.plan.Metrics, limit)
			return
		case model.Unknown:
			limit.Stability = model.Unknown
		}
		if indices[l] = i; limit.Note == "" {
			limit.Note, limit.LeastJobs = metric.Note, metric.LeastJobs
		}
	}
	for l, metric := range indices {
		l.terms = append(l.terms, term{metric, len(s.plan.Metrics)})
	}
	s.plan.Metrics = append(s.plan.Metrics, limit)
}

// shareJobs drops the loads that no limit uses, and gives each other load jobs in proportion to its
// relaxation, so that all warm up together. A control of the series is the sum of the controls of
// one name below one saturation, weighted as their means are.
func (s *loadSeries) shareJobs() {
	const defaultCost = 50 // see model.Plan
	s.loads = slices.DeleteFunc(s.loads, func(l *seriesLoad) bool { return len(l.terms) == 0 })
	for _, l := range s.loads {
		s.plan.Relaxation = max(s.plan.Relaxation, l.relaxation())
	}
	for _, l := range s.loads {
		l.share = l.relaxation() / s.plan.Relaxation
		s.plan.Cost += float64(l.share * cmp.Or(l.plan.Cost, defaultCost))
		for _, name := range l.plan.Controls {
			name = fmt.Sprintf("%s below load %g", name, l.saturation)
			i := slices.Index(s.plan.Controls, name)
			if i < 0 {
				i = len(s.plan.Controls)
				s.plan.Controls = append(s.plan.Controls, name)
			}
			l.controls = append(l.controls, i)
		}
	}
}

// relaxation is the model's own figure, or else that of an M/M/1 queue as near to saturation.
func (l *seriesLoad) relaxation() float64 {
	if l.plan.Relaxation > 0 {
		return l.plan.Relaxation
	}
	return 4 / (l.distance * l.distance)
}

func (s *loadSeries) Plan() model.Plan { return s.plan }

func (s *loadSeries) Start(streams []dist.Streams) model.Replications {
	run := &seriesRun{recorded: make([][]float64, len(streams))}
	for i := range streams {
		run.recorded[i] = make([]float64, len(s.plan.Metrics))
	}
	for _, l := range s.loads {
		own := make([]dist.Streams, len(streams))
		state := loadRun{seriesLoad: l}
		for i, stream := range streams {
			// The name keys the random numbers, so stored results depend on its spelling.
			own[i] = stream.Sub(fmt.Sprintf("rung %g below %g", l.distance, l.saturation))
			sums := newTotals(l.plan)
			state.totals, state.tallies = append(state.totals, sums), append(state.tallies, sums)
		}
		state.replications = l.system.Start(own)
		run.loads = append(run.loads, state)
	}
	return run
}

type seriesRun struct {
	loads    []loadRun
	jobs     int64
	recorded [][]float64 // by replication and limit: jobs × estimate, as of the last Advance
}

type loadRun struct {
	*seriesLoad
	replications model.Replications
	jobs         int64
	totals       []*totals
	tallies      []model.Tally
}

func (run *seriesRun) Advance(jobs int, tallies []model.Tally) {
	run.jobs += int64(jobs)
	for i := range run.loads {
		l := &run.loads[i]
		if due := int64(math.Ceil(float64(run.jobs) * l.share)); due > l.jobs {
			l.replications.Advance(int(due-l.jobs), l.tallies)
			l.jobs = due
		}
	}
	for i, tally := range tallies {
		run.record(i, float64(jobs), tally)
	}
}

// record adds the growth of jobs × estimate. A load's mean is a ratio with a random weight, such as
// the jobs of one class, so a ratio of each short Advance would be biased. These increments add up
// to ratios over the whole run.
func (run *seriesRun) record(replication int, jobs float64, tally model.Tally) {
	recorded := run.recorded[replication]
	estimates := make([]float64, len(recorded))
	for _, l := range run.loads {
		sums := l.totals[replication]
		for _, t := range l.terms {
			if weight := sums.weights[t.metric]; weight > 0 {
				estimates[t.limit] += float64(l.weight*sums.sums[t.metric]) / weight
			}
		}
		for own, control := range l.controls {
			tally.Control(control, sums.controls[own]*l.weight/l.share)
		}
		clear(sums.controls)
	}
	for limit, estimate := range estimates {
		total := float64(estimate * float64(run.jobs))
		tally.Add(limit, total-recorded[limit], jobs)
		recorded[limit] = total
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
