package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/present/chart"
	"github.com/forksweep/forksweep/results"
)

// A sweep builds a summary for a test, a point at a time.
type sweep struct {
	columns []results.Column
	rows    []results.Row
	point   results.Row
	points  int
}

func newSweep(names ...string) *sweep {
	s := &sweep{}
	for _, name := range names {
		s.columns = append(s.columns, results.Column{Name: name})
	}
	return s
}

// at starts a point. A nil value is null.
func (s *sweep) at(values ...any) *sweep {
	s.points++
	s.point = results.Row{Point: fmt.Sprint("p", s.points), Work: fmt.Sprint("w", s.points), Seed: 1, Metric: "response_mean"}
	for _, value := range values {
		var cell results.Cell
		switch v := value.(type) {
		case int:
			cell = results.Cell{Type: results.Int, Int: int64(v)}
		case float64:
			cell = results.Cell{Type: results.Float, Float: v}
		case string:
			cell = results.Cell{Type: results.Text, Text: v}
		}
		s.point.Params = append(s.point.Params, cell)
	}
	return s
}

func (s *sweep) of(metric string) *sweep {
	s.point.Metric = metric
	return s
}

func (s *sweep) add(method, kind string, status results.Status, value, half float64) *sweep {
	row := s.point
	row.Method, row.Kind, row.Status, row.Value, row.Low, row.High = method, kind, status, value, value-half, value+half
	s.rows = append(s.rows, row)
	return s
}

func (s *sweep) simulated(value, half float64) *sweep {
	return s.add("simulation", "estimate", results.OK, value, half)
}

func (s *sweep) theory(method, kind string, value float64) *sweep {
	return s.add(method, kind, results.OK, value, math.NaN())
}

func (s *sweep) without(status results.Status) *sweep {
	return s.add("simulation", "estimate", status, math.NaN(), math.NaN())
}

func (s *sweep) figures(plots ...experiments.Plot) []Figure {
	return NewTable(s.columns, s.rows).Figures(plots)
}

func (s *sweep) figure(t *testing.T, plots ...experiments.Plot) Figure {
	t.Helper()
	figures := s.figures(plots...)
	if len(figures) != 1 || figures[0].Chart == nil {
		t.Fatalf("want one drawn figure, got %+v", figures)
	}
	return figures[0]
}

var mean = []string{"response_mean"}

// eightMethods is a sweep of servers and load with a simulation and seven formulas, of which
// close, tight-upper and tight-lower come nearest.
func eightMethods(servers ...int) *sweep {
	s := newSweep("servers", "need", "load", "arrival_rate")
	for _, n := range servers {
		for i := 1; i <= 10; i++ {
			load := float64(i) / 10
			if s.at(n, n, load, load); load == 1 {
				s.without(results.Unstable)
				continue
			}
			reference := (1 + math.Log(float64(n))*(1-0.2*load)) / (1 - load)
			s.simulated(reference, 0.04*reference*load)
			if n == 2 {
				s.theory("closed-form", "exact", reference)
			}
			s.theory("rough", "approximation", 0.85*reference).theory("close", "approximation", 1.02*reference)
			s.theory("loose-upper", "upper_bound", reference/(1.02-load)).theory("tight-upper", "upper_bound", 1.2*reference)
			s.theory("loose-lower", "lower_bound", 1).theory("tight-lower", "lower_bound", 0.7*reference)
		}
	}
	return s
}

func keyLabels(group chart.KeyGroup) []string {
	var labels []string
	for _, key := range group.Keys {
		labels = append(labels, key.Label)
	}
	return labels
}

func heights(series chart.Series) []float64 {
	var ys []float64
	for _, point := range series.Points {
		ys = append(ys, point.Y)
	}
	return ys
}

func wantTexts(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func wantNumbers(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func wantNote(t *testing.T, f Figure, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(f.Notes, " "), part) {
		t.Errorf("notes %q lack %q", f.Notes, part)
	}
}
