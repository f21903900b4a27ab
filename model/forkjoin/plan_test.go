package forkjoin

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func TestStability(t *testing.T) {
	for _, c := range []struct {
		params     string
		want       model.Stability
		saturation float64
		note       string
	}{
		{"servers=4; load=0.99", model.Stable, 1, ""},
		{"servers=4; load=1; cancel=true", model.Unstable, 1, "below 1"},
		{"servers=4; need=1; load=1", model.Unstable, 1, "below 1"},
		{"servers=3; need=2; speeds=[1, 4, 2]; load=1.9", model.Stable, 2, ""},
		{"servers=3; need=2; speeds=[1, 4, 2]; load=1", model.Stable, 2, "settles very slowly"},
		{"servers=3; need=2; speeds=[1, 4, 2]; load=2", model.Unstable, 2, "below 2"},
		{"servers=2; split_merge=true; load=0.66", model.Stable, 2.0 / 3, ""},
		{"servers=2; split_merge=true; load=0.75; service=uniform(min=0, max=1)", model.Unstable, 0.75, "below 0.75"},
		{"servers=3; need=2; cancel=true; load=1.49", model.Stable, 1.5, ""},
		{"servers=3; need=2; cancel=true; load=1.5", model.Unstable, 1.5, "below 1.5"},
		{"servers=3; need=2; cancel=true; speeds=[1, 9, 1]; load=2.1", model.Unstable, 2, "below 2"},
		{"servers=3; need=2; cancel=true; load=1; service=1", model.Unstable, 1, "below 1"},
		{"servers=4; need=2; cancel=true; load=1.1; service=erlang(k=2)", model.Stable, 0, ""},
		{"servers=4; need=2; cancel=true; load=1.5; service=erlang(k=2)", model.Unknown, 0, "drift"},
		{"servers=4; need=2; cancel=true; load=2; service=erlang(k=2)", model.Unstable, 0, "between"},
		{"servers=2; load=0.5; service=pareto(shape=2)", model.Infinite, 1, "infinite"},
		{"servers=2; need=1; load=0.5; service=pareto(shape=1.5)", model.Infinite, 1, "infinite"},
		{"servers=2; need=1; load=0.5; service=pareto(shape=1.6)", model.Stable, 1, "too narrow"},
		{"servers=2; need=1; load=1.5; service=pareto(shape=1.6); speeds=[1, 2]", model.Infinite, 2, "infinite"},
		{"servers=8; need=1; load=0.5; service=pareto(shape=1.6)", model.Stable, 1, ""},
		{"servers=3; need=2; cancel=true; load=0.5; service=pareto(shape=1.2)", model.Stable, 0, "too narrow"},
		{"servers=2; split_merge=true; load=0.5; service=pareto(shape=2)", model.Infinite, 0.75, "infinite"},
	} {
		s := systemAt(t, c.params)
		got := s.Plan().Metrics[0]
		if got.Stability == model.Unknown {
			got.Note += s.Traits().Remark
		}
		if got.Stability != c.want || math.Abs(got.Saturation-c.saturation) > 1e-8 ||
			!strings.Contains(got.Note, c.note) || (got.Note == "") != (c.note == "") {
			t.Errorf("%s: got %+v", c.params, got)
		}
	}
}

// overloaded is simulated although it is not stable.
type overloaded struct{ *system }

func (o overloaded) Plan() model.Plan {
	return model.Plan{Metrics: []model.Metric{{Name: responseMean, Stability: model.Stable}}, Controls: o.controls().Names(), Relaxation: 16, Cost: 50}
}

// measuredSaturation overloads a system a hundredfold. The responses of its jobs then climb by the
// time that a job takes off the backlog, less the gap between arrivals.
func measuredSaturation(t *testing.T, params string) modeltest.Estimate {
	const jobs = 4000
	s := systemAt(t, params+"; load=100")
	simulated, _ := modeltest.Prepare(overloaded{s}, modeltest.Options{Seed: 1, Jobs: jobs})
	var sum, squares, count float64
	for index := range 8 {
		block, err := simulated.Run(t.Context(), index)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range block.Measures {
			perJob := m.Trend/(jobs/2) + 1/s.Rate
			sum, squares, count = sum+perJob, squares+perJob*perJob, count+1
		}
	}
	mean := sum / count
	saturation := s.saturationFor(mean)
	return modeltest.Estimate{Value: saturation, StdErr: saturation * math.Sqrt((squares/count-mean*mean)/(count-1)) / mean}
}

func TestSaturationsAgreeWithAnOverloadedSystem(t *testing.T) {
	for _, params := range []string{
		"servers=5; need=3; cancel=true",
		"servers=3; need=2; cancel=true; speeds=[1, 9, 1]",
		"servers=5; need=4; cancel=true; speeds=[1, 6, 1, 3, 1.2]",
		"servers=4; need=2; cancel=true; speeds=[1, 1.5, 1, 2]",
		"servers=4; need=2; speeds=[1, 3, 1, 2]; service=erlang(k=2)",
		"servers=4; need=3; split_merge=true; service=lognormal(scv=1); speeds=[1, 3, 1, 2]",
	} {
		modeltest.Agree(t, params, measuredSaturation(t, params), systemAt(t, params+"; load=0.1").Plan().Metrics[0].Saturation, 0)
	}
}

func TestSaturationRangeHoldsTheTruth(t *testing.T) {
	for _, shape := range []string{"servers=4; need=2", "servers=6; need=5", "servers=4; need=3; speeds=[1, 4, 1, 2]"} {
		for _, service := range []string{"erlang(k=2)", "gamma(scv=0.9)", "gamma(scv=1.1)", "hyperexponential(scv=5)", "uniform(min=1, max=2)", "pareto(shape=3)"} {
			params := shape + "; cancel=true; service=" + service
			s, got := systemAt(t, params+"; load=0.1"), measuredSaturation(t, params)
			if low, high := s.saturationRange(); got.Value < low-4*got.StdErr || got.Value > high+4*got.StdErr {
				t.Errorf("%s: saturation %.4g is outside [%.4g, %.4g]", params, got.Value, low, high)
			}
			if pilot := s.pilotSaturation(); math.Abs(pilot/got.Value-1) > 0.05 {
				t.Errorf("%s: the pilot gives %.4g for %.4g", params, pilot, got.Value)
			}
		}
		if testing.Short() {
			break
		}
	}
}

func TestDriftSettlesWhatNoConditionDoes(t *testing.T) {
	if testing.Short() {
		t.Skip("runs until the drift has outlasted several doublings")
	}
	const shape = "servers=6; need=4; cancel=true; service=lognormal(scv=0.5)"
	saturation := measuredSaturation(t, shape).Value
	for factor, want := range map[float64]string{0.92: engine.OK, 1.1: engine.Unstable} {
		params := fmt.Sprintf("%s; load=%.3f", shape, factor*saturation)
		if stability := systemAt(t, params).Plan().Metrics[0].Stability; stability != model.Unknown {
			t.Fatalf("%s: the plan settles it as %v", params, stability)
		}
		if got := simulated(t, params, 0.02); got.Status != want || math.IsNaN(got.Value) != (want == engine.Unstable) {
			t.Errorf("%s: got %+v, want status %s", params, got, want)
		}
	}
}

func TestBadParametersAreBlamed(t *testing.T) {
	schema, err := param.NewSchema(Model)
	if err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{"need=4": "need", "speeds=[1, 2]": "speeds"} {
		_, err := schema.Decode("servers=3\nload=0.5\n"+line, nil)
		var blame *model.ParamError
		if !errors.As(err, &blame) || blame.Param != want {
			t.Errorf("%s: got %v", line, err)
		}
	}
}

func TestConformsUnderRedundancy(t *testing.T) {
	suite := modeltest.Suite{Seed: 1, Points: 60, Values: map[string][]string{
		"servers": {"3", "4", "5"}, "need": {"1", "2", "3"}, "cancel": {"false", "true"}, "split_merge": {"false"},
	}}
	if testing.Short() {
		suite.Points = 2
	}
	suite.Conform(t, Model)
}
