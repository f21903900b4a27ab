package partitioned

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

const editMean, batchMean = "edit_response_mean", "batch_response_mean"

func at(t *testing.T, params string) *system {
	t.Helper()
	return modeltest.System(t, Model, strings.Fields(params)...).(*system)
}

// exact lists the exact values by metric.
func exact(results []model.Result) map[string]float64 {
	values := map[string]float64{}
	for _, r := range results {
		if r.Kind == model.Exact {
			values[r.Metric] = r.Value
		}
	}
	return values
}

func precision() float64 {
	if testing.Short() {
		return 0.03
	}
	return 0.004
}

func TestRatiosMatchTheReferenceValues(t *testing.T) {
	rows := modeltest.References(t, "ratios.csv")
	for _, row := range rows {
		params, metric := "servers=16 tasks=16 edit_share="+row[0]+" load="+row[2], row[3]+"_response_mean"
		want := modeltest.Number(t, row[4])
		apart, stable := exact(at(t, params+" edit_servers="+row[1]).Theory(nil))[metric]
		got := apart / exact(at(t, params).Theory(nil))[metric]
		if stable == math.IsInf(want, 1) || stable && !(math.Abs(got/want-1) < 2e-6) {
			t.Errorf("%v: ratio %.8g (stable: %t)", row, got, stable)
		}
	}
}

func TestSimulationAgreesWithExactMeans(t *testing.T) {
	for params, classes := range map[string]int{
		"edit_share=0.6 tasks=poisson(mean=3)":                                            2,
		"edit_share=0.6 tasks=poisson(mean=3) edit_servers=2 service=exponential(mean=3)": 2,
		"edit_share=0.8 tasks=6 service=0.5":                                              2,
		"edit_share=0.5 tasks=geometric(mean=4) edit_servers=1 service=2":                 2,
		"edit_share=0.5 tasks=4 edit_servers=1 service=erlang(k=3)":                       1,
		"edit_share=0 tasks=4 edit_servers=1":                                             1,
		"edit_share=1 tasks=4 edit_servers=5":                                             1,
		"edit_share=1 tasks=4":                                                            1,
	} {
		s := at(t, "servers=5 load=0.6 "+params)
		want := exact(s.Theory(nil))
		if len(want) != classes {
			t.Errorf("%s: exact values %v, want %d", params, want, classes)
		}
		raw, controlled := modeltest.Simulate(t, s, precision()), modeltest.SimulateControlled(t, s, precision()/2)
		for metric, value := range want {
			modeltest.Agree(t, params+": "+metric, raw[metric], value, 0)
			modeltest.Agree(t, params+": controlled "+metric, controlled[metric], value, 0)
		}
	}
}

func TestOneClassIsMeasuredWhileTheOtherIsUnstable(t *testing.T) {
	// Edit jobs bring a fifth of the work.
	for editServers, want := range map[string]struct {
		stable, unstable string
		saturations      [2]float64
	}{
		"1": {batchMean, editMean, [2]float64{0.5, 1.125}},
		"6": {editMean, batchMean, [2]float64{3, 0.5}},
	} {
		for _, load := range []string{"0.5", "0.7"} {
			s := at(t, "servers=10 edit_share=0.5 tasks=4 edit_servers="+editServers+" load="+load)
			for i, metric := range s.Plan().Metrics {
				unstable := metric.Stability == model.Unstable && strings.Contains(metric.Note, "below 0.5")
				if unstable != (metric.Name == want.unstable) || math.Abs(metric.Saturation-want.saturations[i]) > 1e-12 {
					t.Errorf("%s edit servers at load %s: %+v", editServers, load, metric)
				}
			}
			got := modeltest.Simulate(t, s, precision())[want.stable]
			modeltest.Agree(t, want.stable, got, exact(s.Theory(nil))[want.stable], 0)
		}
	}
}

func TestEditQuantilesOnOneServerAreThoseOfMM1(t *testing.T) {
	s := at(t, "servers=5 edit_servers=1 edit_share=0.5 tasks=4 arrival_rate=1")
	got := modeltest.Run(t, s, modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: 4 * precision(), Quantiles: []float64{0.9}}})
	modeltest.Agree(t, "p90", got["edit_response_p90"], 2*math.Log(10), 0)
}

func TestControlsCutTheVariance(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many replications")
	}
	for _, editServers := range []string{"0", "1"} {
		s := at(t, "servers=8 edit_share=0.5 tasks=7 load=0.8 edit_servers="+editServers)
		options := modeltest.Options{Seed: 1, Jobs: 16000, Goal: engine.Goal{Replications: 128}}
		raw := modeltest.Run(t, s, options)
		options.ControlVariates = true
		for metric, controlled := range modeltest.Run(t, s, options) {
			gain := math.Pow(raw[metric].StdErr/controlled.StdErr, 2)
			if t.Logf("%s edit servers, %s: variance cut %.1f times", editServers, metric, gain); !(gain > 10) {
				t.Error("want at least 10")
			}
		}
	}
}

func TestLimitsAreThoseOfTheExactMeans(t *testing.T) {
	for _, editServers := range []string{"0", "1"} {
		params := "servers=3 edit_share=0.6 tasks=poisson(mean=2) service=exponential(mean=2) edit_servers=" + editServers
		s := at(t, params+" load=0.5")
		heavy, light := exact(s.LimitTheory(limits.Heavy)), exact(s.LimitTheory(limits.Light))
		pairs := modeltest.Simulate(t, s.TwoJobs(), 5*precision())
		for i, c := range s.classes {
			const near = 1e-6
			mean := c.metric("response_mean")
			load := strconv.FormatFloat(s.Plan().Metrics[i].Saturation*(1-near), 'g', -1, 64)
			limit := near * exact(at(t, params+" load="+load).Theory(nil))[mean]
			if got := heavy[c.metric(limits.HeavyLimit)]; !(math.Abs(got/limit-1) < 1e-4) {
				t.Errorf("%s, %s jobs: heavy-traffic limit %g, want %g", params, c.name, got, limit)
			}
			alone := light[c.metric(limits.LightResponse)]
			slope := (exact(at(t, params+" arrival_rate=1e-6").Theory(nil))[mean] - alone) / near
			modeltest.Agree(t, c.name+" response", pairs[c.metric(limits.LightResponse)], alone, 0)
			modeltest.Agree(t, c.name+" slope", pairs[c.metric(limits.LightSlope)], slope, 1e-4)
		}
	}
}

func TestEveryClassNeedsAServer(t *testing.T) {
	for _, editServers := range []string{"4", "5"} {
		_, err := modeltest.Params(t, Model, "servers=4", "tasks=2", "edit_share=0.5", "load=0.5", "edit_servers="+editServers).System()
		if blamed := new(model.ParamError); !errors.As(err, &blamed) || blamed.Param != "edit_servers" {
			t.Errorf("%s edit servers: error %v", editServers, err)
		}
	}
}
