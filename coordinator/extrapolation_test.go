package coordinator

import (
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
	"github.com/forksweep/forksweep/model/multicomputer"
	"github.com/forksweep/forksweep/results"
)

// A series is a user's model with the heavy-traffic limit 1 and no formula for it. At a distance d
// from saturation, d × its mean is 1 + 3d − 2d² − bend × d ln d.
type series struct{ load, bend float64 }

func (series) Describe() model.Description {
	return model.Description{Name: "series", Summary: "a known curve", Version: 1,
		Params: []model.Param{{Name: "bend", Summary: "size of a term that no parabola fits", Type: model.Float, Default: "0", Max: 100}}}
}

func (series) Demand(model.Params) (float64, error) { return 1, nil }

func (series) New(p model.Params) (model.System, error) {
	return series{p.Float("load"), p.Float("bend")}, nil
}

func (series) Plan() model.Plan {
	return model.Plan{Relaxation: 16, Metrics: []model.Metric{{Name: "response_mean", Stability: model.Stable, Saturation: 1}}}
}

func (s series) Start(streams []dist.Streams) model.Replications {
	d := 1 - s.load
	return model.Separately(streams, func(streams dist.Streams) model.Replication {
		return seriesRun{(1 + 3*d - 2*d*d - s.bend*d*math.Log(d)) / d, streams.Uniforms("jobs")}
	})
}

type seriesRun struct {
	mean     float64
	uniforms *dist.Sampler
}

func (r seriesRun) Advance(jobs int, tally model.Tally) {
	for range jobs {
		tally.Observe(0, 2*r.mean*r.uniforms.Next())
	}
}

func extrapolationSweep(t *testing.T, overrides string) Sweep {
	models := must(model.NewRegistry(series{}, forkjoin.Model, multicomputer.Model))
	words := strings.Fields(overrides + " compute=heavy-traffic,extrapolation")
	return Sweep{Experiment: must(experiments.Load("", words, models)), Dir: t.TempDir()}
}

func TestAnExtrapolationThatHasNotSettledIsImprecise(t *testing.T) {
	for _, c := range []struct {
		overrides, note string
		limit           float64
	}{
		{"model=series", "", 1},
		{"model=series bend=2", "from lower loads", 1},
		{"model=forkjoin servers=2 precision=5%", "", 11.0 / 8},
		{"model=forkjoin servers=2 speeds=[1,1.02] precision=5%", "the exact limit is 1;", 1},
		{"model=multicomputer servers=64 tasks=1 policy=jsq-task choices=2 replications=8 jobs=200000", "the exact limit is 0.01562;", 1.0 / 64},
	} {
		sweep := extrapolationSweep(t, c.overrides)
		// The second run judges stored work.
		for range 2 {
			counts := must(Run(t.Context(), Options{}, sweep)).Total()
			var rows []results.Row
			for _, row := range rowsOf(sweep.Dir) {
				if strings.HasPrefix(row.Method, "extrapolation") {
					rows = append(rows, row)
				}
			}
			if len(rows) != 1 {
				t.Fatalf("%s: got %+v", c.overrides, rows)
			}
			row, settled := rows[0], c.note == ""
			if right := math.Abs(row.Value-c.limit) < row.High-row.Low; right != settled ||
				(row.Status == engine.OK) != settled || (counts.Imprecise == 0) != settled || !strings.Contains(row.Note, c.note) {
				t.Errorf("%s: got %+v and %+v; the limit is %g", c.overrides, row, counts, c.limit)
			}
		}
	}
}

func TestAnExtrapolationIsNotOKBeforeItsCheck(t *testing.T) {
	s := must(survey(t.Context(), extrapolationSweep(t, "model=series")))
	status := func() string { return s.appendComputed(nil, &s.points[0])[0].Status }
	found := engine.Finding{Metric: "heavy_traffic_limit", Value: 1, Low: 0.99, High: 1.01, Status: engine.OK}
	s.finish(s.workByMethod(&s.points[0], engine.Extrapolation), []engine.Finding{found})
	if got := status(); got != engine.Pending {
		t.Errorf("before the check it is %s", got)
	}
	s.finish(s.workByMethod(&s.points[0], engine.ExtrapolationCheck), []engine.Finding{engine.Blank(found.Metric, "", "", engine.Failed, "")})
	if got := status(); got != engine.Imprecise {
		t.Errorf("after a failed check it is %s", got)
	}
}
