// This program is forksweep with one more model: a queue whose jobs give up after waiting too long.
//
//	go run . run model=impatient patience=1,2,4 load=0.5:1.5:0.25
package main

import (
	"github.com/forksweep/forksweep/cli"
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

func main() { cli.Main(impatient{}) }

type impatient struct{}

func (impatient) Describe() model.Description {
	return model.Description{Name: "impatient", Version: 1, Summary: "one queue whose jobs leave after waiting too long",
		Params: []model.Param{
			{Name: "patience", Type: model.Float, Dimension: model.Time, Default: "2", Min: 0, Max: 1e6, Summary: "the longest that a job waits"},
			{Name: "service", Type: model.Law, Dimension: model.Time, Default: "exponential(mean=1)", Summary: "law of a job's time"},
		}}
}

// Demand makes the model an open one, with load, arrival_rate and arrivals.
func (impatient) Demand(p model.Params) (float64, error) { return p.Law("service").Mean(), nil }

func (impatient) New(p model.Params) (model.System, error) { return system{p}, nil }

type system struct{ model.Params }

func (s system) Plan() model.Plan {
	span := 2 + s.Float("patience")/s.Law("service").Mean() // the backlog wanders over so many jobs
	return model.Plan{Relaxation: span * span * (1 + dist.SCV(s.Law("service"))), Metrics: []model.Metric{
		{Name: "response_mean", Dimension: model.Time, Stability: model.Stable, Quantiles: true},
		{Name: "lost_share", Stability: model.Stable},
	}}
}

func (s system) Start(streams []dist.Streams) model.Replications {
	arrivals := s.Law("arrivals")
	return model.Separately(streams, func(random dist.Streams) model.Replication {
		return &queue{patience: s.Float("patience"), service: random.Times("service", s.Law("service"), 1),
			gaps: random.Times("gaps", arrivals, 1/(s.Float("arrival_rate")*arrivals.Mean()))}
	})
}

type queue struct {
	gaps, service     *dist.Sampler
	patience, backlog float64
}

func (q *queue) Advance(jobs int, tally model.Tally) {
	for range jobs {
		if q.backlog = max(q.backlog-q.gaps.Next(), 0); q.backlog > q.patience {
			tally.Observe(1, 1)
			continue
		}
		q.backlog += q.service.Next()
		tally.Observe(0, q.backlog)
		tally.Observe(1, 0)
	}
}
