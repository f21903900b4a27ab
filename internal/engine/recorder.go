package engine

import (
	"context"

	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

type weightedSum struct{ sum, weight float64 }

// A tally implements model.Tally.
type tally struct {
	metrics  []weightedSum
	controls []float64
	// sketches is nil, or has a sketch for each metric with quantiles.
	sketches []*stats.Sketch
}

func (t *tally) Observe(metric int, x float64) {
	t.Add(metric, x, 1)
	if t.sketches != nil && t.sketches[metric] != nil {
		t.sketches[metric].Add(x)
	}
}

func (t *tally) Add(metric int, sum, weight float64) {
	m := &t.metrics[metric]
	m.sum += sum
	m.weight += weight
}

func (t *tally) Sketching() bool { return t.sketches != nil }

func (t *tally) Sketch(metric int, values []float64) {
	if t.sketches != nil && t.sketches[metric] != nil {
		t.sketches[metric].AddAll(values)
	}
}

func (t *tally) Control(control int, deviation float64) { t.controls[control] += deviation }

// drainInto moves the sums into a total. Summing by chunks keeps rounding from growing with the run.
func (t *tally) drainInto(total *tally) {
	for m, s := range t.metrics {
		total.Add(m, s.sum, s.weight)
	}
	for c, deviation := range t.controls {
		total.Control(c, deviation)
	}
	clear(t.metrics)
	clear(t.controls)
}

func newTallies(plan model.Plan) []tally {
	tallies := make([]tally, Lanes)
	for i := range tallies {
		tallies[i] = tally{metrics: make([]weightedSum, len(plan.Metrics)), controls: make([]float64, len(plan.Controls))}
	}
	return tallies
}

// A recorder drives the replications of one block.
type recorder struct {
	plan         model.Plan
	replications model.Replications
	chunk        int64
	tallies      []tally
	lent         []model.Tally
}

func newRecorder(plan model.Plan, replications model.Replications, chunk int64) *recorder {
	r := &recorder{plan: plan, replications: replications, chunk: chunk, tallies: newTallies(plan)}
	for i := range r.tallies {
		r.lent = append(r.lent, &r.tallies[i])
	}
	return r
}

// advance simulates so many more jobs and returns each replication's sums over them.
func (r *recorder) advance(ctx context.Context, jobs int64) ([]tally, error) {
	totals := newTallies(r.plan)
	for ; jobs > 0; jobs -= r.chunk {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.replications.Advance(int(min(jobs, r.chunk)), r.lent)
		for lane := range r.tallies {
			r.tallies[lane].drainInto(&totals[lane])
		}
	}
	return totals, nil
}

func (r *recorder) startSketches() (release func()) {
	sketches := make([]*stats.Sketch, len(r.plan.Metrics))
	for m, metric := range r.plan.Metrics {
		if metric.Quantiles && metric.Stability != model.Unstable {
			sketches[m] = stats.NewSketch()
		}
	}
	for i := range r.tallies {
		r.tallies[i].sketches = sketches
	}
	return func() {
		for _, sketch := range sketches {
			if sketch != nil {
				sketch.Release()
			}
		}
	}
}

func (r *recorder) packSketches() []stats.Packed {
	packed := make([]stats.Packed, len(r.plan.Metrics))
	for m, sketch := range r.tallies[0].sketches {
		if sketch != nil {
			packed[m] = sketch.Pack()
		}
	}
	return packed
}
