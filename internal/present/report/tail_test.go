package report

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
)

func TestTailOfARunFollowsTheExactOne(t *testing.T) {
	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		t.Fatal(err)
	}
	// The first is counted from sketches alone, and the second goes on by importance sampling.
	for quantile, reach := range map[string]float64{"0.9": 1e-3, "0.999999999": 1.1e-9} {
		e, err := experiments.Load("", []string{"model=forkjoin", "servers=2", "load=0.5", "quantiles=" + quantile, "plots={kind: tail}"}, models)
		if err != nil {
			t.Fatal(err)
		}
		dir := t.TempDir()
		if _, err := coordinator.Run(t.Context(), coordinator.Options{}, coordinator.Sweep{Experiment: e, Dir: dir}); err != nil {
			t.Fatal(err)
		}
		r, err := Read(t.Context(), dir, e)
		if err != nil {
			t.Fatal(err)
		}
		curve, exact := r.Figures[0].Chart.Panels[0].Series[0].Points, queue.NewPair(0.5)
		if first, last := curve[0], curve[len(curve)-1]; first.Y < 0.98 || last.Y > reach {
			t.Errorf("quantile %s: the curve runs from %+v to %+v", quantile, first, last)
		}
		for i, p := range curve {
			// Two half-widths are about four standard errors.
			if want := exact.LaterSurvival(p.X); math.Abs(math.Log(p.Y/want)) > math.Log(p.High/p.Low) || i > 0 && p.X <= curve[i-1].X {
				t.Errorf("quantile %s: %+v, and the exact share is %g", quantile, p, want)
			}
		}
	}
}
