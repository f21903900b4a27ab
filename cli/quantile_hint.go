package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"

	"github.com/forksweep/forksweep/internal/input/unit"
	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/results"
)

const quantileHint = "precision is for means; for narrower quantiles, set quantile_precision, as in quantile_precision=0.5%"

// precisionOfMeansAlone is a run's precision, or 0 if it has none or sets that of quantiles too.
func precisionOfMeansAlone(dir string) float64 {
	info, _ := results.ReadInfo(dir)
	if experiment, _ := os.ReadFile(filepath.Join(dir, rundir.Experiment)); bytes.Contains(experiment, []byte("\nquantile_precision:")) {
		return 0
	}
	return info.Precision
}

// hintAtQuantilePrecision names the key, once, if a quantile is much wider than the means' precision.
func (t *summaryTable) hintAtQuantilePrecision(row results.Row, precision float64) {
	const muchWider = 1.5
	if precision > 0 && row.Status == results.OK && (row.High-row.Low)/2 > muchWider*precision*row.Value &&
		unit.IsQuantile(row.Metric) && !slices.Contains(t.notes, quantileHint) {
		t.notes = append(t.notes, quantileHint)
	}
}
