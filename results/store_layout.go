package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/model"
)

// A decodedBlock is a stored block, with what its rows say about the plan that produced it.
// An engine.Block holds its numbers by position, so it means something only under that plan.
type decodedBlock struct {
	*engine.Block
	metrics, controls []string
	warmup, jobs      int64
}

// difference says how the block's plan differs from the judge's, and is empty if they agree.
func (b *decodedBlock) difference(judge *engine.Judge) string {
	plan := &judge.Plan
	if !slices.EqualFunc(b.metrics, plan.Metrics, func(name string, m model.Metric) bool { return name == m.Name }) {
		return fmt.Sprintf("the stored metrics are %s, and the model's are now %s", bracketed(b.metrics), bracketed(engine.MetricNames(*plan)))
	}
	if !slices.EqualFunc(b.controls, plan.Controls, func(stored, name string) bool { return stored == controlName.Replace(name) }) {
		return fmt.Sprintf("the stored controls are %s, and the model's are now %s", bracketed(b.controls), bracketed(plan.Controls))
	}
	if name, missing := b.missingSketch(plan); missing {
		return fmt.Sprintf("%s was stored without quantiles, and the model now has them for it", name)
	}
	if warmup, jobs := judge.Schedule.Length(b.Index); warmup != b.warmup || jobs != b.jobs {
		return fmt.Sprintf("replication %d was stored with %d jobs after a warm-up of %d, and the model's Relaxation, Independent and Cost now give %d after %d",
			b.Index*engine.Lanes, b.jobs, b.warmup, jobs, warmup)
	}
	return ""
}

// missingSketch finds a metric with quantiles that was measured but not sketched. A block without
// any sketch is of work that asked for no quantiles.
func (b *decodedBlock) missingSketch(plan *model.Plan) (metric string, missing bool) {
	sketched := false
	for m, sketch := range b.Sketches {
		sketched = sketched || len(sketch) > 0
		if len(sketch) == 0 && plan.Metrics[m].Quantiles && b.Measures[m].Weight > 0 {
			metric = plan.Metrics[m].Name
		}
	}
	return metric, sketched && metric != ""
}

func bracketed(names []string) string { return "[" + strings.Join(names, ", ") + "]" }
