package limits

import (
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/model"
)

// A node is a distance 1 − λ/λ* from saturation at which a model is simulated, with its Lagrange
// weight in the value at distance 0 of the parabola through three such nodes.
type node struct{ distance, weight float64 }

// extrapolationNodes miss a cubic term c·d³ by c/1024, with 2.8 times the variance of one node.
var extrapolationNodes = []node{{1.0 / 32, 32.0 / 21}, {1.0 / 8, -2.0 / 3}, {1.0 / 4, 1.0 / 7}}

// checkNodes are one step further from saturation, where simulation is 16 times cheaper.
var checkNodes = []node{{1.0 / 8, 8.0 / 3}, {1.0 / 4, -2}, {1.0 / 2, 1.0 / 3}}

// An OpenSystem is an open model at one point, with its load left free.
type OpenSystem struct {
	// System is the model at an arbitrary load, and AtLoad builds it at a given one.
	System model.System
	AtLoad func(load float64) (model.System, error)
	// Gaps is the law of the gaps between arrivals. Laws are all of the model's laws.
	Gaps dist.Law
	Laws []dist.Law
}

// Extrapolation estimates the heavy-traffic limits of any open model. For each metric
// [class_]response_mean with a known Saturation, it simulates three loads and measures
// [class_]heavy_traffic_limit as (1 − λ/λ*) × mean, extrapolated to λ*. It returns nil if there is
// no such metric, or the model refuses the loads. Its interval covers the sampling error only.
func (o OpenSystem) Extrapolation() model.System { return o.extrapolate(extrapolationNodes) }

// ExtrapolationCheck estimates the same limits from lower loads. Where (1 − λ/λ*) × mean is a
// parabola over all these loads, it agrees with Extrapolation. Where they differ, the series has not
// settled: a cubic term puts Extrapolation off by 1/15 of the difference, and a system that is not
// yet in heavy traffic by far more.
func (o OpenSystem) ExtrapolationCheck() model.System { return o.extrapolate(checkNodes) }

func (o OpenSystem) extrapolate(nodes []node) model.System {
	probe, err := o.AtLoad(0.5)
	// A trace repeats, so that its limit is that of constant gaps, and says nothing of any real load.
	if err != nil || (open.Arrivals{Gaps: o.Gaps}).Period() > 0 {
		return nil
	}
	var series loadSeries
	for _, metric := range probe.Plan().Metrics {
		class, isResponse := strings.CutSuffix(metric.Name, responseMean)
		if !isResponse || !(metric.Saturation > 0) || math.IsInf(metric.Saturation, 1) {
			continue
		}
		limit := o.limitMetric(class + HeavyLimit)
		if limit.Stability == model.Infinite {
			series.plan.Metrics = append(series.plan.Metrics, limit)
			continue
		}
		if err := series.addLoads(metric.Saturation, nodes, o.AtLoad); err != nil {
			return nil
		}
		series.addLimit(limit, metric)
	}
	if len(series.plan.Metrics) == 0 {
		return nil
	}
	series.shareJobs()
	return &series
}

// limitMetric says what the laws imply for a limit. Only the model knows which of its laws make the
// work at its bottlenecks, so a model that does not tell gets a doubt and not a verdict.
func (o OpenSystem) limitMetric(name string) model.Metric {
	work, known := o.System.(WorkDescriber)
	switch {
	case InfiniteVariance(o.Gaps), known && work.InfiniteWorkVariance():
		return noLimit(name)
	case !known && slices.ContainsFunc(o.Laws, InfiniteVariance):
		return model.Metric{Name: name, Stability: model.Stable,
			Note: "a law has infinite variance; if it gives the work at the busiest server, there is no limit, so ignore this value"}
	}
	return model.Metric{Name: name, Stability: model.Stable}
}
