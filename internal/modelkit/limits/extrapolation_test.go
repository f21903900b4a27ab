package limits_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// twoClasses has independent responses whose means, times the distance d from saturation, are
// 3 + d − 5d² for the rare class, which saturates at load 0.6, and 7 − 2d for the common one, at 1.5.
// Each is multiplied by an exponential time, which is also the control.
type twoClasses struct {
	load float64
	edit func(*model.Plan)
}

func (s twoClasses) Plan() model.Plan {
	plan := model.Plan{
		Metrics: []model.Metric{
			{Name: "throughput", Stability: model.Stable, Saturation: 1},
			{Name: "rare_response_mean", Stability: model.Stable, Saturation: 0.6},
			{Name: "common_response_mean", Stability: model.Stable, Saturation: 1.5},
		},
		Controls:   []string{"times"},
		Relaxation: 1 / math.Abs(1-s.load/1.5),
	}
	if s.load >= 0.6 {
		plan.Metrics[1].Stability = model.Unstable
	} else {
		plan.Relaxation = 1 / (1 - s.load/0.6)
	}
	if s.edit != nil {
		s.edit(&plan)
	}
	return plan
}

func (s twoClasses) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(streams dist.Streams) model.Replication {
		return twoClassRun{s.load, streams.Uniforms("jobs")}
	})
}

type twoClassRun struct {
	load     float64
	uniforms *dist.Sampler
}

func (r twoClassRun) Advance(jobs int, tally model.Tally) {
	for range jobs {
		time := -math.Log(r.uniforms.Next())
		if r.uniforms.Next() < 0.25 {
			d := 1 - r.load/0.6
			tally.Observe(1, time*(3+d-5*d*d)/d)
		} else {
			d := 1 - r.load/1.5
			tally.Observe(2, time*(7-2*d)/d)
			tally.Control(0, (time-1)*(7-2*d)/d)
		}
	}
}

func extrapolationOf(edit func(*model.Plan), laws ...dist.Law) model.System {
	return openSystem(func(load float64) (model.System, error) { return twoClasses{load, edit}, nil }, laws...).Extrapolation()
}

func openSystem(atLoad func(float64) (model.System, error), laws ...dist.Law) limits.OpenSystem {
	return limits.OpenSystem{AtLoad: atLoad, Gaps: law("exponential"), Laws: laws}
}

func law(text string) dist.Law {
	law, err := dist.Parse(text)
	if err != nil {
		panic(err)
	}
	return law
}

func TestExtrapolationOfClassesThatSaturateApart(t *testing.T) {
	raw, controlled := modeltest.Simulate(t, extrapolationOf(nil), 0.01), modeltest.SimulateControlled(t, extrapolationOf(nil), 0.01)
	if len(raw) != 2 {
		t.Errorf("got %+v", raw)
	}
	for name, want := range map[string]float64{"rare_heavy_traffic_limit": 3, "common_heavy_traffic_limit": 7} {
		modeltest.Agree(t, name, raw[name], want, 0)
		modeltest.Agree(t, name+" with controls", controlled[name], want, 0)
	}
	if with, without := controlled["common_heavy_traffic_limit"], raw["common_heavy_traffic_limit"]; with.StdErr > without.StdErr/5 {
		t.Errorf("a control that explains nearly everything leaves %g of %g", with.StdErr, without.StdErr)
	}
}

// sums is a Tally of two metrics.
type sums struct {
	model.Tally
	values, weights [2]float64
}

func (s *sums) Add(metric int, sum, weight float64) {
	s.values[metric] += sum
	s.weights[metric] += weight
}

func (s *sums) Control(int, float64) {}

func TestExtrapolationDoesNotDependOnHowItAdvances(t *testing.T) {
	streams := []dist.Streams{dist.NewStreams([32]byte{}, 0)}
	var once, stepwise sums
	extrapolationOf(nil).Start(streams).Advance(1000, []model.Tally{&once})
	run := extrapolationOf(nil).Start(streams)
	for range 1000 {
		run.Advance(1, []model.Tally{&stepwise})
	}
	for metric, want := range once.values {
		if math.Abs(stepwise.values[metric]-want) > 1e-9*want || stepwise.weights != once.weights {
			t.Errorf("%+v job by job, and %+v at once", stepwise, once)
		}
	}
}

func TestExtrapolationWithoutALimit(t *testing.T) {
	unknown := func(plan *model.Plan) { plan.Metrics[1].Saturation, plan.Metrics[2].Saturation = 0, 0 }
	if system := extrapolationOf(unknown); system != nil {
		t.Errorf("with no saturation known, got %+v", system.Plan())
	}
	if openSystem(func(float64) (model.System, error) { return nil, errors.New("refused") }).Extrapolation() != nil {
		t.Error("a model that refuses every load has an extrapolation")
	}

	got := modeltest.Simulate(t, extrapolationOf(func(plan *model.Plan) {
		plan.Metrics[1].Stability, plan.Metrics[1].Note = model.Infinite, "heavy tails"
	}), 0.02)
	if rare := got["rare_heavy_traffic_limit"]; rare.Status != "infinite" || !strings.Contains(rare.Note, "heavy tails") {
		t.Errorf("got %+v", rare)
	}
	modeltest.Agree(t, "the other class", got["common_heavy_traffic_limit"], 7, 0)
}

// A user's model does not say what its laws are for, so a heavy tail may or may not reach its bottleneck.
func TestExtrapolationDoubtsALawOfUnknownUse(t *testing.T) {
	for text, doubted := range map[string]bool{"pareto(shape=1.5)": true, "pareto(shape=2.5)": false} {
		for _, metric := range extrapolationOf(nil, law(text)).Plan().Metrics {
			if metric.Stability != model.Stable || strings.Contains(metric.Note, "infinite variance") != doubted {
				t.Errorf("%s: got %+v", text, metric)
			}
		}
	}
}
