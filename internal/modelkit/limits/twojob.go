package limits

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/model"
)

// A Pair is a tagged job and one other job, alone in a system.
//
// Under Poisson arrivals, the slope of the mean response at arrival rate 0 is the integral, over the
// time by which the other job leads, of the mean delay that it adds (Reiman and Simon 1989).
type Pair interface {
	// Draw samples a tagged job of a class, the other job from the mix of all arrivals, and every
	// random choice that either could need. It returns the tagged job's response with nobody else
	// there, and the leads outside of which the other job changes nothing. minLead is 0 unless a
	// later job can delay an earlier one; -alone always serves then.
	Draw(class int) (alone, minLead, maxLead float64)
	// Response is that of the tagged job last drawn, when the other arrived so much earlier.
	// It is called several times for each Draw.
	Response(lead float64) float64
}

// An IntegralPair knows the integral of Response − alone over all leads, for the jobs last drawn,
// which spares the sampling of leads.
type IntegralPair interface {
	Pair
	DelayIntegral() float64
}

// A Class is one kind of tagged job.
type Class struct {
	// Prefix begins the names of its metrics, such as "edit_".
	Prefix string
	// Blockers is how many jobs, each with a long task, must be present at a low load to hold up a
	// job of this class for as long. Zero means 1.
	Blockers int
}

// Pairs describes a model's two-job estimator.
type Pairs struct {
	// Classes is empty for one class with no prefix.
	Classes []Class
	open.Point
	// Spare is how many of its tasks a job need not wait for. Cancels says that these end with it.
	Spare   int
	Cancels bool
	// Cost is about how many nanoseconds Draw and a few calls of Response take.
	Cost float64
	// Start begins one replication. Its task times should come from tasks, which makes control
	// variates of them, and its other randomness from streams.
	Start func(streams dist.Streams, tasks *Tasks) Pair
}

// System returns the estimator, for LightEstimator.TwoJobs, or nil unless jobs arrive singly.
func (p Pairs) System() model.System {
	if !p.Singly() {
		return nil
	}
	if len(p.Classes) == 0 {
		p.Classes = []Class{{}}
	}
	return pairSystem{p}
}

type pairSystem struct{ Pairs }

// The controls. Each needs the moment of twice its order.
const (
	taskTimes = iota
	squaredTaskTimes
)

// Plan lists the classes' responses, and then their slopes.
func (p pairSystem) Plan() model.Plan {
	plan := model.Plan{Independent: true, Relaxation: 64, Cost: p.Cost * float64(len(p.Classes))}
	switch second, fourth := p.Service.Moment(2), p.Service.Moment(4); {
	case math.IsInf(second, 1):
	case math.IsInf(fourth, 1):
		plan.Controls = []string{taskTimes: "task times"}
	default:
		plan.Controls = []string{taskTimes: "task times", squaredTaskTimes: "squared task times"}
		// The slope is a mean of squares, so a run must be long enough to see the rare long tasks.
		if second > 0 {
			plan.Relaxation = min(max(plan.Relaxation, fourth/second/second/2), 1e6)
		}
	}
	var slopes []model.Metric
	for _, class := range p.Classes {
		response, slope := p.lightMetrics(class)
		plan.Metrics, slopes = append(plan.Metrics, response), append(slopes, slope)
	}
	if p.Poisson() {
		plan.Metrics = append(plan.Metrics, slopes...)
	}
	return plan
}

func (p pairSystem) Start(streams []dist.Streams) model.Replications {
	plan := p.Plan()
	return model.Separately(streams, func(s dist.Streams) model.Replication {
		tasks := &Tasks{times: s.Times("two-job tasks", p.Service, 1), mean: p.Service.Mean(), square: p.Service.Moment(2)}
		run := &pairRun{
			pair: p.Pairs.Start(s, tasks), tasks: tasks, leads: s.Uniforms("two-job leads"),
			classes: len(p.Classes), slopes: len(plan.Metrics) > len(p.Classes), controls: len(plan.Controls),
		}
		run.integral, _ = run.pair.(IntegralPair)
		return run
	})
}

// Tasks samples the service law, and keeps the sums that serve as control variates. By Wald's
// identity they have mean zero however many times a Pair chooses to draw.
type Tasks struct {
	times        *dist.Sampler
	mean, square float64
	deviations   [2]float64
}

// Next returns a task's time at speed 1.
func (t *Tasks) Next() float64 {
	x := t.times.Next()
	t.deviations[taskTimes] += x - t.mean
	t.deviations[squaredTaskTimes] += float64(x*x) - t.square
	return x
}

type pairRun struct {
	pair              Pair
	integral          IntegralPair // nil if the leads must be sampled
	tasks             *Tasks
	leads             *dist.Sampler
	classes, controls int
	slopes            bool
}

func (run *pairRun) Advance(jobs int, tally model.Tally) {
	for range jobs {
		for class := range run.classes {
			alone, minLead, maxLead := run.pair.Draw(class)
			tally.Observe(class, alone)
			if run.slopes {
				tally.Observe(run.classes+class, run.delayIntegral(alone, minLead, maxLead))
			}
		}
	}
	for control := range run.controls {
		tally.Control(control, run.tasks.deviations[control])
	}
	run.tasks.deviations = [2]float64{}
}

// delayIntegral is unbiased: it samples evenly spaced leads with a random offset.
func (run *pairRun) delayIntegral(alone, minLead, maxLead float64) float64 {
	if run.integral != nil {
		return run.integral.DelayIntegral()
	}
	const leads = 3
	spacing, offset := (maxLead-minLead)/leads, run.leads.Next()
	if spacing <= 0 {
		return 0
	}
	delay := 0.0
	for i := range leads {
		delay += run.pair.Response(minLead+float64(spacing*(float64(i)+offset))) - alone
	}
	return float64(delay * spacing)
}
