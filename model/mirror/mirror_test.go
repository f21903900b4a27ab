package mirror

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func TestLoadAndSaturation(t *testing.T) {
	for _, c := range []struct {
		params string
		// The arrival rates that saturate each class.
		forkJoin, regular float64
	}{
		{"regular_share=0.5", 4.0 / 3, 4.0 / 3},
		{"regular_share=0.5 route=1 speeds=[4,1]", 2, 4},
		{"regular_share=0.5 route=0 speeds=[1,4] service=exponential(mean=2)", 1, 2},
		{"regular_share=0.5 route=0.9 speeds=[4,1]", 1 / 0.55, 1 / 0.55},
		{"regular_share=1 route=1", 1, 1},
		{"policy=centralized regular_share=0.5 route=1", 4.0 / 3, 4.0 / 3},
		{"policy=centralized regular_share=0.75 speeds=[1,2]", 2.4, 2.4},
		{"policy=centralized regular_share=0.5 speeds=[4,1]", 2, 4},
		{"policy=centralized regular_share=0 speeds=[1,3]", 1, 3},
	} {
		for class, rate := range []float64{c.forkJoin, c.regular} {
			for factor, want := range map[float64]model.Stability{0.999: model.Stable, 1.001: model.Unstable} {
				sys := modeltest.System(t, Model, append(strings.Fields(c.params), fmt.Sprint("arrival_rate=", factor*rate))...)
				metric := sys.Plan().Metrics[class]
				if metric.Stability != want {
					t.Errorf("%s: %s at %g of saturation has stability %d", c.params, metric.Name, factor, metric.Stability)
				}
				modeltest.Near(t, c.params+": saturation of "+metric.Name, metric.Saturation, rate/c.forkJoin, 1e-12)
			}
		}
	}
}

func TestInfiniteVariance(t *testing.T) {
	for params, regular := range map[string]model.Stability{
		"load=0.3":                    model.Infinite,
		"load=0.3 policy=centralized": model.Unknown,
		"load=0.9 policy=centralized": model.Infinite,
	} {
		plan := modeltest.System(t, Model, append(strings.Fields(params), "service=pareto(shape=1.8)")...).Plan()
		if plan.Metrics[forkJoinClass].Stability != model.Infinite || plan.Metrics[regularClass].Stability != regular {
			t.Errorf("%s: %+v", params, plan.Metrics)
		}
	}
}

func limitRows(t *testing.T, regime limits.Regime, params string) rows {
	t.Helper()
	return index(modeltest.System(t, Model, append(strings.Fields(params), "load=0.5")...).(limits.Theorist).LimitTheory(regime))
}

// exactAt is the exact mean of a class, by whichever method has it.
func exactAt(t *testing.T, params, metric, load string) float64 {
	t.Helper()
	for _, r := range theory(t, nil, append(strings.Fields(params), load)...) {
		if r.Metric == metric && r.Kind == model.Exact && !math.IsNaN(r.Value) {
			return r.Value
		}
	}
	t.Fatalf("%s %s: no exact %s", params, load, metric)
	return 0
}

func TestHeavyLimitsAreThoseOfTheExactMeans(t *testing.T) {
	for _, params := range []string{
		"regular_share=0",
		"regular_share=1 speeds=[2]",
		"regular_share=0.4 route=0.3 speeds=[1,2]",
		"regular_share=0.4 route=0.3 speeds=[3,1] service=exponential(mean=2)",
		"policy=centralized regular_share=0.6 speeds=[3]",
		"policy=centralized regular_share=1",
	} {
		for _, class := range []string{forkJoinPrefix, regularPrefix} {
			want := 1e-6 * exactAt(t, params, class+"response_mean", "load=0.999999")
			modeltest.Near(t, params+": "+class, limitRows(t, limits.Heavy, params).value(t, class+limits.HeavyLimit, closedFormMethod), want, 1e-4)
		}
	}
}

// With no exact mean to go by, (1 − λ/λ*) × mean is extended in a straight line from two loads. That
// is good to a few percent, which is enough to tell one queue's limit from another's.
func TestHeavyLimitsAgreeWithSimulation(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates near saturation")
	}
	for _, params := range []string{
		"policy=centralized regular_share=0.8 speeds=[1,1.5] service=erlang(k=2) arrivals=erlang(k=2)",
		"policy=centralized regular_share=0.2 speeds=[1,4] service=erlang(k=2)",
		"policy=centralized regular_share=0",
	} {
		at := func(load float64) model.System {
			return modeltest.System(t, Model, append(strings.Fields(params), fmt.Sprint("load=", load))...)
		}
		for _, metric := range at(0.5).Plan().Metrics {
			scaled := func(spare float64) float64 {
				return spare * modeltest.SimulateControlled(t, at(metric.Saturation*(1-spare)), 0.015)[metric.Name].Value
			}
			name := strings.Replace(metric.Name, "response_mean", limits.HeavyLimit, 1)
			modeltest.Near(t, params+": "+name, limitRows(t, limits.Heavy, params).value(t, name, closedFormMethod), 2*scaled(0.04)-scaled(0.08), 0.06)
		}
	}
}

// Exact means at three loads are extended along a parabola. That is allowed an error of 0.1%.
func TestDiffusionIsTheLimitOfTheExactMeans(t *testing.T) {
	if testing.Short() {
		t.Skip("solves chains near saturation")
	}
	const params = "regular_share=0.6 speeds=[2]"
	scaled := func(spare float64) float64 {
		return spare * exactAt(t, params, forkJoinMean, fmt.Sprint("load=", 1-spare))
	}
	want := 3*scaled(0.1) - 3*scaled(0.2) + scaled(0.3)
	sys := modeltest.System(t, Model, append(strings.Fields(params), "load=0.5")...).(limits.HeavyEstimator).Diffusion()
	modeltest.Agree(t, "limit", modeltest.SimulateControlled(t, sys, 0.002)[forkJoinPrefix+limits.HeavyLimit], want, 0.001*want)
}

func TestLightTrafficIsThatOfTheExactMeans(t *testing.T) {
	const rate = 1e-5
	for _, params := range []string{
		"regular_share=0.4 route=0.8 speeds=[1.5,1]",
		"regular_share=0 service=exponential(mean=2)",
		"policy=centralized regular_share=0.3",
	} {
		sys := modeltest.System(t, Model, append(strings.Fields(params), "load=0.5")...)
		pairs, known := modeltest.Simulate(t, sys.(limits.LightEstimator).TwoJobs(), 2*precision()), limitRows(t, limits.Light, params)
		for _, class := range []string{forkJoinPrefix, regularPrefix} {
			alone := known.value(t, class+limits.LightResponse, closedFormMethod)
			slope := (exactAt(t, params, class+"response_mean", fmt.Sprint("arrival_rate=", rate)) - alone) / rate
			modeltest.Agree(t, params+": "+class+"response", pairs[class+limits.LightResponse], alone, 0)
			modeltest.Agree(t, params+": "+class+"slope", pairs[class+limits.LightSlope], slope, 0)
			if known.has(class+limits.LightSlope, closedFormMethod) {
				modeltest.Near(t, params+": "+class+"slope", known.value(t, class+limits.LightSlope, closedFormMethod), slope, 1e-4)
			}
		}
	}
}
