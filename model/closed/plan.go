package closed

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/model"
)

// In a Plan, throughput is followed by three metrics for each stage.
const throughputMetric = 0

func jobsMetric(stage int) int     { return 1 + 3*stage }
func responseMetric(stage int) int { return 2 + 3*stage }
func seenMetric(stage int) int     { return 3 + 3*stage }

const maxControls = 6

func (n *network) Plan() model.Plan {
	plan := model.Plan{
		Metrics:    []model.Metric{{Name: throughput, Dimension: model.Rate, Stability: model.Stable}},
		Controls:   n.controls().Names(),
		Relaxation: n.relaxation(),
		Cost:       float64(10*len(n.stages) + 3*n.servers),
	}
	for i := range n.stages {
		plan.Metrics = append(plan.Metrics,
			model.Metric{Name: jobsName(i), Stability: model.Stable},
			model.Metric{Name: responseName(i), Dimension: model.Time, Stability: model.Stable, Quantiles: true},
			model.Metric{Name: seenName(i), Stability: model.Stable})
	}
	return plan
}

// controls are the total service times of the slowest groups, which have the most effect on all else.
func (n *network) controls() (c replicate.Controls[[]station]) {
	groups := n.slowestFirst()
	for _, p := range groups[:min(len(groups), maxControls)] {
		c.AddIf(true, fmt.Sprintf("stage%d_work%d", p.stage+1, p.index+1), float64(p.Count),
			func(stations []station) float64 { return stations[p.stage].work[p.index] })
	}
	return c
}

// relaxation counts cycles. Between servers of equal speed the jobs shift like a random walk, which
// takes about population² steps to cross its range. One server that is slower than all the others
// collects the jobs sooner, and leaves the next slowest as an M/M/1 queue.
func (n *network) relaxation() float64 {
	jobs, groups := float64(n.population), n.slowestFirst()
	mixing := jobs * jobs / 4
	switch {
	case n.servers == 1:
		mixing = 0
	case groups[0].Count == 1 && groups[0].Speed < groups[1].Speed:
		spare := 1 - groups[0].Speed/groups[1].Speed
		mixing = min(mixing, jobs/spare+4/(spare*spare))
	}
	spreading := float64(jobs * math.Sqrt(float64(len(n.stages))))
	return 4 + spreading + float64(mixing)
}

// lightestLoad is about the chance that a job finds the fastest stage busy.
func (n *network) lightestLoad() float64 {
	slowest, fastest := math.Inf(1), 0.0
	for _, stage := range n.stages {
		slowest, fastest = min(slowest, stage.Slowest()), max(fastest, stage.Slowest())
	}
	others := float64(n.population - 1)
	return slowest / fastest * others / max(others+float64(len(n.stages)-1), 1)
}

// Traits implements traits.Provider. A lone job never meets another.
func (n *network) Traits() (t traits.Traits) {
	t.Short.Allowed = true
	t.Waits = traits.Waits{Load: n.lightestLoad(), GapSCV: 1, ServiceSCV: 1, KeepControls: n.population == 1}.Rare()
	for i := range n.stages {
		if n.population == 1 {
			t.AlwaysZero = append(t.AlwaysZero, seenName(i))
		}
	}
	return t
}
