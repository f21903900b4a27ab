// Package toymodel is a single queue with faults that can be switched on, for tests of the code that
// runs models. Like a user's model, it imports only dist and model.
package toymodel

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

// Model is the queue, in a version of the test's choosing.
type Model struct{ Version int }

func (m Model) Describe() model.Description {
	return model.Description{Name: "toy", Summary: "one queue", Version: m.Version, Params: []model.Param{
		{Name: "service", Type: model.Law, Default: "exponential(mean=1)", Summary: "law of a job's time"},
		{Name: "fault", Type: model.Text, Default: "none", Summary: "what goes wrong",
			Choices: []string{"none", "panic", "nan", "theory-panic", "hasty", "unsure"}},
		{Name: "terms", Type: model.Int, Default: "1", Min: 1, Max: 100, TheoryOnly: true, Summary: "of a lower bound's series"},
	}}
}

func (Model) Demand(p model.Params) (float64, error) { return p.Law("service").Mean(), nil }

func (Model) New(p model.Params) (model.System, error) {
	return queue{p.Law("arrivals"), p.Law("service"), p.Float("arrival_rate"), p.Float("load"), p.Text("fault"), p.Int("terms")}, nil
}

type queue struct {
	arrivals, service dist.Law
	rate, load        float64
	fault             string
	terms             int
}

func (q queue) Plan() model.Plan {
	metric := model.Metric{Name: "response_mean", Quantiles: true, Stability: model.Stable, Saturation: 1}
	plan := model.Plan{Controls: []string{"service"}, Cost: 5}
	switch {
	case q.fault == "unsure":
		metric.Stability = model.Unknown
	case q.load >= 1:
		metric.Stability = model.Unstable
	case math.IsInf(q.service.Moment(2), 1):
		metric.Stability = model.Infinite
	case q.fault == "hasty":
		plan.Relaxation = 1
	}
	plan.Metrics = []model.Metric{metric}
	return plan
}

// Theory holds for M/M/1, whose mean response is the sum of all powers of the load.
func (q queue) Theory([]float64) []model.Result {
	if q.fault == "theory-panic" {
		panic("theory was told to")
	}
	mean := q.service.Mean()
	return []model.Result{
		{Metric: "response_mean", Method: "formula", Kind: model.Exact, Value: mean / (1 - q.load)},
		{Metric: "response_mean", Method: "series", Kind: model.LowerBound, Value: mean * (1 - math.Pow(q.load, float64(q.terms))) / (1 - q.load)},
	}
}

func (q queue) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(s dist.Streams) model.Replication {
		return &run{queue: q, gaps: s.Times("gaps", q.arrivals, 1/(q.rate*q.arrivals.Mean())), times: s.Times("service", q.service, 1)}
	})
}

type run struct {
	queue
	gaps, times *dist.Sampler
	response    float64
}

func (r *run) Advance(jobs int, tally model.Tally) {
	switch r.fault {
	case "panic":
		panic("the simulation was told to")
	case "nan":
		r.response = math.NaN()
	}
	var work float64
	for range jobs {
		service := r.times.Next()
		r.response, work = max(r.response-r.gaps.Next(), 0)+service, work+service
		tally.Observe(0, r.response)
	}
	tally.Control(0, work-float64(float64(jobs)*r.service.Mean()))
}
