package cli

import (
	"fmt"
	"io"

	"github.com/forksweep/forksweep/experiments"
)

// printReadings shows what was read of each data file, so that a wrong column or unit is seen at once.
func printReadings(w io.Writer, e *experiments.Experiment) {
	for _, r := range e.Readings() {
		fmt.Fprintf(w, "Read %s\n  %s; unit: %s\n  %s; left out: %s\n  mean %s, p50 %s, p99 %s, max %s\n\n",
			printable(r.Source), printable(r.Layout), r.Unit, r.Count, printable(r.LeftOut), r.Mean, r.P50, r.P99, r.Max)
	}
}
