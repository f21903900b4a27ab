package experiments_test

import (
	"reflect"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func TestKindsOfPlot(t *testing.T) {
	for text, want := range map[string]experiments.Plot{
		"{kind: tail}": {Kind: experiments.TailPlot},
		"{y: response, colour: servers, kind: Tail}":   {Kind: experiments.TailPlot, Y: []string{"response_mean"}, Color: "servers"},
		"{kind: curves, x: load, y: response_over_24}": {X: "load", Y: []string{"response_over_24"}},
		"{kind: heatmap, x: load, y: servers, z: response_over_24, contour: [0.5, 1%], log_z: true}": {
			Kind: experiments.HeatmapPlot, X: "load", Y: []string{"servers"}, Z: "response_over_24", Contours: []float64{0.01, 0.5}, LogZ: true},
	} {
		e, _ := inputtest.Command("deadlines=24", "plots="+text).Accepted(t)
		if inputtest.CheckWarning(t, e, ""); !reflect.DeepEqual(e.Plots, []experiments.Plot{want}) {
			t.Errorf("%s: got %+v", text, e.Plots)
		}
	}
	e, _ := inputtest.Command("plots=[{kind: tail}, {x: load, y: response_over_5}]").Accepted(t)
	inputtest.CheckWarning(t, e, "no tail is kept")
	inputtest.CheckWarning(t, e, "add 5 to deadlines")
}

func TestBadKindsOfPlot(t *testing.T) {
	const heatmap = "{kind: heatmap, x: load, y: servers, z: response_mean, "
	for text, want := range map[string]string{
		"{kind: heatmaps}":                                    `did you mean "heatmap"?`,
		"{x: load, y: servers, z: response_mean}":             "add kind: heatmap",
		"{kind: tail, x: load}":                               "a tail plot",
		"{kind: tail, y: response_p99}":                       "not a time with a tail",
		"{kind: tail, color: method}":                         "choose them with methods",
		"{kind: heatmap, x: load, y: response_mean}":          "write z: response_mean",
		"{kind: heatmap, x: load, y: servers}":                "a metric, z",
		"{kind: heatmap, x: load, y: load, z: response_mean}": "already x",
		heatmap + "color: need}":                              "a heat map",
		heatmap + "facet: servers}":                           "a third parameter",
		heatmap + "contour: high}":                            "not a level",
		heatmap + "contour: 0, log_z: true}":                  "above 0",
		heatmap + "contour: [1,2,3,4,5,6,7,8,9]}":             "limit of 8",
	} {
		inputtest.Command("plots="+text).Refused(t, want)
	}
}

func TestContoursWithUnits(t *testing.T) {
	heatmap := func(z, contour string) string {
		return "plots={kind: heatmap, x: load, y: servers, contour: " + contour + ", z: " + z + "}"
	}
	const units = "service=exponential(mean=2ms)"
	e, _ := inputtest.Command(units, heatmap("response_p99", "[1s, 50ms]")).Accepted(t)
	if got := e.Plots[0].Contours; !reflect.DeepEqual(got, []float64{0.05, 1}) {
		t.Errorf("got %v", got)
	}
	inputtest.Command(units, heatmap("response_over_5ms", "1%")).Accepted(t)
	inputtest.Command(units, heatmap("response_mean, relative_to: {method: simulation}", "1.1")).Accepted(t)
	inputtest.Command(units, heatmap("response_mean", "50")).Refused(t, "needs a unit, as in 50ms")
	inputtest.Command(units, heatmap("response_over_5ms", "5ms")).Refused(t, "is a time, and the heat map shows")
	inputtest.Command(heatmap("response_mean", "50ms")).Refused(t, "the experiment has none")
}
