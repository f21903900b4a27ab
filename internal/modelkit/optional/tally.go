package optional

import (
	"slices"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/model"
)

// Record tallies what a probe has measured of the class whose mean response has this number in the
// source's plan. For Utilization the number is ignored.
func Record(to model.Tally, response int, sum, weight float64) {
	t := to.(*tally)
	if t.measurement.Name == Utilization {
		t.addRow(0, sum, weight)
	} else if row := t.rowOf[response]; row >= 0 {
		t.addRow(row, sum, weight)
	}
}

// redirected are the source's replications, recording through tallies of this package.
type redirected struct {
	source  model.Replications
	system  *System
	rowOf   []int
	tallies []model.Tally
}

func (s *System) redirect(source model.Replications) model.Replications {
	rowOf := slices.Repeat([]int{-1}, len(s.sourcePlan.Metrics))
	for i, row := range s.rows {
		rowOf[row.Response] = i
	}
	return &redirected{source: source, system: s, rowOf: rowOf}
}

func (r *redirected) Advance(jobs int, tallies []model.Tally) {
	r.tallies = r.tallies[:0]
	for _, own := range tallies {
		r.tallies = append(r.tallies, &tally{System: r.system, rowOf: r.rowOf, own: own})
	}
	r.source.Advance(jobs, r.tallies)
}

// A tally takes the metrics by their numbers in the source's plan, and records those of the System's.
type tally struct {
	*System
	// rowOf is −1 for a metric without a row.
	rowOf []int
	own   model.Tally
}

func (t *tally) addRow(row int, sum, weight float64) {
	t.own.Add(row, float64(t.rows[row].Rate*sum), weight)
}

func (t *tally) Observe(metric int, x float64) {
	if t.Add(metric, x, 1); t.Sketching() {
		t.Sketch(metric, []float64{x})
	}
}

func (t *tally) Add(metric int, sum, weight float64) {
	row := t.rowOf[metric]
	if row >= 0 && t.measurement.Name == JobsMean {
		t.addRow(row, sum, weight)
	}
	if row >= 0 && t.withResponses {
		t.own.Add(len(t.rows)+row, sum, weight)
	}
}

// Sketching makes the simulator hand over the single responses, whose squares Sketch adds up.
func (t *tally) Sketching() bool { return t.IsDeviation() }

func (t *tally) Sketch(metric int, responses []float64) {
	if row := t.rowOf[metric]; row >= 0 {
		var squares float64
		for _, x := range responses {
			squares += float64(x * x)
		}
		t.addRow(row, squares, float64(len(responses)))
	}
}

// SketchLane implements replicate.LaneTally.
func (t *tally) SketchLane(responses []kernel.Vec, lane int) {
	var squares float64
	for n := range responses {
		squares += float64(responses[n][lane] * responses[n][lane])
	}
	t.addRow(0, squares, float64(len(responses)))
}

func (t *tally) Control(control int, deviation float64) {
	if !t.measurement.Stateless {
		t.own.Control(control, deviation)
	}
}
