package figure

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/present/chart"
	"github.com/forksweep/forksweep/results"
)

func heatmap(x, y string, contours ...float64) experiments.Plot {
	return experiments.Plot{Kind: experiments.HeatmapPlot, X: x, Y: []string{y}, Z: "response_mean", Contours: contours}
}

func cellValues(h *chart.Heat) (values []float64) {
	for _, cell := range h.Cells {
		values = append(values, cell.Z)
	}
	return values
}

func TestHeatmapTakesOneValueForEachPoint(t *testing.T) {
	s := newSweep("servers", "load")
	s.at(1, 0.5).simulated(2.1, 0.1).theory("closed-form", "exact", 2)
	s.at(1, 1.0).without(results.Unstable)
	s.at(2, 0.5).add("simulation", "estimate", results.Imprecise, 3, 1).theory("bound", "upper_bound", 4)
	s.at(2, 1.0).without(results.Failed).theory("bound", "upper_bound", 9)

	plot := heatmap("load", "servers", 100)
	f := s.figure(t, plot)
	wantNumbers(t, "cells", cellValues(f.Chart.Panels[0].Heat), 2, math.Inf(1), 3)
	wantTexts(t, "keys", keyLabels(f.Chart.Legend[0]), "imprecise", "unstable")
	wantTexts(t, "words", []string{f.Name, f.Title, f.Chart.Legend[0].Footnote},
		"response_mean-by-load-and-servers", "Mean response time by load and number of servers", "From simulation and closed-form (exact)")
	wantNote(t, f, "left blank")
	wantNote(t, f, "no contour at 100")

	plot.Methods = []string{"bound", "simulation"}
	wantNumbers(t, "cells of methods", cellValues(s.figure(t, plot).Chart.Panels[0].Heat), 2.1, math.Inf(1), 4, 9)

	plot.Methods, plot.RelativeTo = nil, map[string]string{"servers": "1"}
	wantNumbers(t, "ratios", cellValues(s.figure(t, plot).Chart.Panels[0].Heat), 1, math.Inf(1), 1.5)
}

func TestHeatmapOfTheoryUsesOneFormulaBesideExactValues(t *testing.T) {
	s := newSweep("servers", "load")
	s.at(1, 0.5).of("response_p99").theory("closed-form", "exact", 2)
	s.at(1, 1.0).add("stability", "exact", results.Unstable, math.NaN(), math.NaN())
	s.at(2, 0.5).of("response_p99").theory("rare", "approximation", 3).theory("bound", "upper_bound", 4)
	s.at(3, 0.5).of("response_p99").theory("bound", "upper_bound", 5)
	plot := heatmap("load", "servers")
	plot.Z = "response_p99"
	wantNumbers(t, "cells", cellValues(s.figure(t, plot).Chart.Panels[0].Heat), 2, math.Inf(1), 4, 5)
}

func TestHeatmapSeparatesAThirdParameterAndStaysBounded(t *testing.T) {
	s := newSweep("servers", "load", "policy")
	for p, policy := range []string{"a", "b"} {
		for servers := 1; servers <= 80; servers++ {
			for i := 1; i <= 80; i++ {
				s.at(servers, float64(i)/100, policy).simulated(float64(servers+i+p), 1)
			}
		}
	}
	f := s.figure(t, heatmap("load", "servers", 50))
	if panels := f.Chart.Panels; len(panels) != 2 || 2*len(panels[0].Heat.Cells) > maxMarks || panels[1].Heat.Cells[0].Z != 3 || len(panels[0].Heat.Trace(50)) != 1 {
		t.Errorf("%d panels, of %d cells", len(panels), len(panels[0].Heat.Cells))
	}
	wantNote(t, f, "of the 80 values of servers")
}

func scatteredPoints() *sweep {
	s, random := newSweep("load", "scv"), rand.New(rand.NewPCG(1, 1))
	for range 200 {
		load, scv := 1.1*random.Float64(), 4*random.Float64()
		if s.at(load, scv); load >= 1 {
			s.without(results.Unstable)
		} else {
			s.simulated(1+load*(1+scv)/(2-2*load), 0.1)
		}
	}
	return s
}

func TestHeatmapOfRandomPointsHasDots(t *testing.T) {
	f := scatteredPoints().figure(t, heatmap("load", "scv", 5))
	if heat := f.Chart.Panels[0].Heat; !heat.Scattered || len(heat.Cells) != 200 || heat.Contours != nil {
		t.Errorf("got %+v", heat)
	}
	wantNote(t, f, "form no grid")
}

func TestHeatmapShowsUnitsInEveryPanel(t *testing.T) {
	s := newSweep("delay", "rate", "policy")
	for _, policy := range []string{"a", "b"} {
		for _, rate := range []float64{100, 200} {
			s.at(0.002, rate, policy).simulated(0.01, 0).at(0.004, rate, policy).simulated(0.03, 0)
		}
	}
	table := NewTable(s.columns, s.rows)
	table.Units = Units{Columns: map[string]string{"delay": "s", "rate": "1/s"}, Metrics: map[string]string{"response_mean": "s"}}
	c := table.Figures([]experiments.Plot{heatmap("delay", "rate", 0.02)})[0].Chart
	for _, panel := range c.Panels {
		h := panel.Heat
		wantNumbers(t, "columns", h.X, 2, 4)
		wantNumbers(t, "cells and level", append(cellValues(h), h.Contours[0].Level), 10, 30, 10, 30, 20)
		wantTexts(t, "units", []string{c.X.Suffix, panel.Y.Suffix, c.Legend[0].Colors.Suffix, h.Contours[0].Label}, " ms", "/s", " ms", "20 ms")
	}
}
