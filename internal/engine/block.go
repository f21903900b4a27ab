package engine

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

// A Block is the outcome of replications Index×Lanes to Index×Lanes+Lanes−1.
type Block struct {
	Index int
	// Measures holds, replication by replication, one entry for each metric of the plan.
	Measures []Measure
	// Controls holds, replication by replication, each control's mean per job.
	Controls []float64
	// Sketches has an entry for each metric, empty where there is no sketch.
	Sketches []stats.Packed
}

// A Measure is one replication's mean of one metric. It is all zero where nothing was measured.
type Measure struct {
	Value, Weight float64
	// Trend is the mean over the second half of the replication less that over the first.
	Trend float64
}

// Fits reports whether a block from elsewhere is a possible outcome of a plan.
func (b *Block) Fits(plan model.Plan) error {
	if len(b.Measures) != Lanes*len(plan.Metrics) || len(b.Controls) != Lanes*len(plan.Controls) ||
		len(b.Sketches) != len(plan.Metrics) {
		return fmt.Errorf("the replications do not have the %d metrics and %d controls of this model's plan: was it changed without a new version?",
			len(plan.Metrics), len(plan.Controls))
	}
	for i, m := range b.Measures {
		if !finite(m.Value) || !finite(m.Weight) || !finite(m.Trend) || m.Weight < 0 {
			return fmt.Errorf("the simulation measured %s as %v with weight %v", plan.Metrics[i%len(plan.Metrics)].Name, m.Value, m.Weight)
		}
	}
	for i, c := range b.Controls {
		if !finite(c) {
			return fmt.Errorf("the simulation measured control %s as %v", plan.Controls[i%len(plan.Controls)], c)
		}
	}
	for _, sketch := range b.Sketches {
		if err := sketch.Check(); err != nil {
			return err
		}
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
