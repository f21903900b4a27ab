package chart

import (
	"math"
	"testing"
)

func heatOf(size int, z func(column, row float64) float64) *Heat {
	h := &Heat{X: make([]float64, size), Y: make([]float64, size)}
	for row := range size {
		for column := range size {
			h.Cells = append(h.Cells, Cell{Column: column, Row: row, Z: z(float64(column), float64(row))})
		}
	}
	return h
}

func TestContourOfAConeIsOneClosedCircle(t *testing.T) {
	radius := func(x, y float64) float64 { return math.Hypot(x-10, y-10) }
	for _, level := range []float64{5, 6.3} { // 5 passes through centres of cells
		lines := heatOf(21, radius).Trace(level)
		if len(lines) != 1 || lines[0][0] != lines[0][len(lines[0])-1] {
			t.Fatalf("level %g: %v", level, lines)
		}
		for _, p := range lines[0] {
			if math.Abs(radius(p.Column, p.Row)-level) > 0.03 {
				t.Errorf("level %g passes through %v", level, p)
			}
		}
	}
}

func TestContourFollowsLogarithmicColoursAndStopsAtCrossedCells(t *testing.T) {
	h := heatOf(5, func(x, y float64) float64 {
		if y == 2 {
			return math.Inf(1)
		}
		return math.Pow(100, x)
	})
	h.Z.Log = true
	lines := h.Trace(10)
	if len(lines) != 2 {
		t.Fatalf("got %v", lines)
	}
	for _, line := range lines {
		if len(line) != 2 || math.Abs(line[0].Column-0.5) > 1e-12 || math.Abs(line[0].Row-line[1].Row) != 1 {
			t.Errorf("got %v", line)
		}
	}
}

func TestContourKeepsTheHigherSideOfASaddleJoined(t *testing.T) {
	lines := heatOf(2, func(x, y float64) float64 { return 4 * (1 - math.Abs(x-y)) }).Trace(1)
	if len(lines) != 2 {
		t.Fatalf("got %v", lines)
	}
	for _, line := range lines {
		if math.Abs(line[0].Column-line[1].Column) != 0.25 {
			t.Errorf("%v does not cut off a low corner", line)
		}
	}
}
