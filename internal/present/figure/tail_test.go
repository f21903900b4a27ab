package figure

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/results"
)

var tailPlot = experiments.Plot{Kind: experiments.TailPlot}

// levelBlocks are three blocks of a tail estimator, stored last first. The last one is far off.
type levelBlocks struct{}

func (levelBlocks) VisitBlocks(_ param.ID, visit func(*engine.Block, []string, int64)) error {
	for index := 2; index >= 0; index-- {
		block := &engine.Block{Index: index}
		for lane := range engine.Lanes {
			for _, share := range []float64{1e-1, 1e-3, 1e-5, 1e-7} {
				block.Measures = append(block.Measures, engine.Measure{Value: share * (0.9 + 0.2*float64(lane%2) + float64(index/2)), Weight: 10})
			}
		}
		visit(block, []string{"response_over_1", "response_over_2", "response_over_3", "response_over_4"}, 10)
	}
	return nil
}

func TestTailUsesTheSummarysReplicationsAndEndsPastItsLastMark(t *testing.T) {
	s := newSweep("load").at(0.5)
	s.point.Work, s.point.Replications = param.NewID(nil).String(), 16
	s.theory("closed-form", "exact", 1)
	s.of("response_p99.99").simulated(2.5, 0.1).of("response_over_2ms").simulated(1e-3, 1e-4).theory("closed-form", "exact", 1e-30)
	table := NewTable(s.columns, s.rows)
	table.run = run{[]experiments.Deadline{{Label: "2ms", Value: 2}}, func() (storedRun, error) { return storedRun{levelBlocks{}, 0.95}, nil }}

	f := table.Figures([]experiments.Plot{tailPlot})[0]
	series := f.Chart.Panels[0].Series
	if len(series) != 2 || !series[0].Band {
		t.Fatalf("got %+v", series)
	}
	wantNumbers(t, "shares", heights(series[0]), 1e-1, 1e-3, 1e-5)
	// Sixteen values of 0.9 and 1.1 have a standard error of 0.1/√15, and Student's factor is 2.1314.
	if p := series[0].Points[1]; math.Abs((p.High-p.Low)/2/p.Y-0.21314/math.Sqrt(15)) > 1e-5 {
		t.Errorf("the band is %+v", p)
	}
	quantile, share := series[1].Points[0], series[1].Points[1]
	wantNumbers(t, "quantile", []float64{quantile.Left, quantile.X, quantile.Right, quantile.Y}, 2.4, 2.5, 2.6, 1e-4)
	wantNumbers(t, "deadline", []float64{share.X, share.Low, share.Y, share.High}, 2, 9e-4, 1e-3, 1.1e-3)
	wantNote(t, f, "far below the others")
}

func TestTailSaysWhyItHasNoCurve(t *testing.T) {
	s := newSweep("load").at(0.5).simulated(2, 0.1)
	wantNote(t, s.figures(tailPlot)[0], "kept no tail")

	s.of("response_p99").simulated(9, 1).at(1.0).without(results.Unstable)
	s.rows[0].Work, s.rows[1].Work = param.NewID(nil).String(), param.NewID(nil).String()
	table := NewTable(s.columns, s.rows)
	table.UseRun(t.TempDir(), nil)
	f := table.Figures([]experiments.Plot{tailPlot})[0]
	wantNote(t, f, "Unstable points")
	wantNote(t, f, "too few of their replications")
}
