package engine

import (
	"context"
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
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

// A Study is a simulated piece of work, ready to run.
type Study struct {
	Plan     model.Plan
	Schedule Schedule
	system   model.System
	key      [32]byte
	sketch   bool
}

// NewStudy prepares the replications of a system from Simulator, with its plan from PlanOf.
func NewStudy(modelName string, spec *Spec, system model.System, plan model.Plan) *Study {
	return &Study{Plan: plan, Schedule: NewSchedule(spec, plan), system: system, key: spec.streamKey(modelName), sketch: spec.Sketch}
}

// Run simulates one block.
func (s *Study) Run(ctx context.Context, index int) (*Block, error) {
	streams := make([]dist.Streams, Lanes)
	for lane := range streams {
		streams[lane] = dist.NewStreams(s.key, int64(index)*Lanes+int64(lane))
	}
	r := newRecorder(s.Plan, s.system.Start(streams), s.Schedule.chunk())
	warmup, jobs := s.Schedule.Length(index)
	if _, err := r.advance(ctx, warmup); err != nil {
		return nil, err
	}
	if s.sketch {
		defer r.startSketches()()
	}
	first, err := r.advance(ctx, jobs/2)
	if err != nil {
		return nil, err
	}
	second, err := r.advance(ctx, jobs-jobs/2)
	if err != nil {
		return nil, err
	}

	block := &Block{Index: index, Sketches: r.packSketches()}
	for lane := range Lanes {
		for m, metric := range s.Plan.Metrics {
			var measure Measure
			if metric.Stability != model.Unstable {
				measure = joinHalves(first[lane].metrics[m], second[lane].metrics[m])
			}
			block.Measures = append(block.Measures, measure)
		}
		for c := range s.Plan.Controls {
			block.Controls = append(block.Controls, (first[lane].controls[c]+second[lane].controls[c])/float64(jobs))
		}
	}
	return block, block.Fits(s.Plan)
}

func joinHalves(first, second weightedSum) (m Measure) {
	if m.Weight = first.weight + second.weight; m.Weight != 0 {
		m.Value = (first.sum + second.sum) / m.Weight
	}
	if first.weight > 0 && second.weight > 0 {
		m.Trend = second.sum/second.weight - first.sum/first.weight
	}
	return m
}
