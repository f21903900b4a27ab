package datafile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/measured"
)

// A Reading says what was read of a data file, in words for the user to check.
type Reading struct {
	// Source is the file's name, with the law's arguments that chose from it.
	Source string
	// Layout includes the column.
	Layout, Unit, Count string
	// LeftOut says how many rows were left out and why, or is "none".
	LeftOut             string
	Mean, P50, P99, Max string
}

// Readings lists what was read, in order. The list must not be changed.
func (f *Files) Readings() []Reading { return f.readings }

// figures are in the file's unit.
type figures struct{ mean, p50, p99, most float64 }

func describe(law dist.Law) figures {
	return figures{law.Mean(), law.Quantile(0.5), law.Quantile(0.99), law.Quantile(1)}
}

// describeGaps describes a trace, which has at least one value.
func describeGaps(values []float64, stamps bool) figures {
	gaps := slices.Sorted(slices.Values(values))
	if stamps && len(gaps) > 1 {
		for i := range len(gaps) - 1 {
			gaps[i] = gaps[i+1] - gaps[i]
		}
		gaps = gaps[:len(gaps)-1]
		slices.Sort(gaps)
	}
	var sum float64
	for _, gap := range gaps {
		sum += gap
	}
	percentile := func(p int) float64 { return gaps[(p*len(gaps)+99)/100-1] }
	return figures{sum / float64(len(gaps)), percentile(50), percentile(99), percentile(100)}
}

func newReading(arguments string, stamps bool, result measured.Result, f figures) Reading {
	unit := measured.UnitName(result.Unit)
	format := func(x float64) string {
		if x < 1e5 {
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 4, 64), 64)
		} else {
			x = math.Round(x)
		}
		return strings.TrimSpace(strconv.FormatFloat(x, 'f', -1, 64) + " " + unit)
	}
	r := Reading{
		Source: strings.TrimPrefix(arguments, "file="), Layout: result.Layout, Unit: cmp.Or(unit, "unknown"),
		Count: usertext.Plural(result.Count, "sample"),
		Mean:  format(f.mean), P50: format(f.p50), P99: format(f.p99), Max: format(f.most),
	}
	if result.Column != "" {
		r.Layout += ", " + usertext.Quote(result.Column)
	}
	if stamps {
		r.Count = "the gaps of " + usertext.Plural(result.Count, "time stamp")
	} else if result.Count == 0 {
		r.Count = "weights that are not counts"
	}
	var omissions []string
	for _, o := range result.LeftOut {
		omissions = append(omissions, usertext.Plural(o.Rows, "row")+" "+o.Reason)
	}
	r.LeftOut = cmp.Or(strings.Join(omissions, ", "), "none")
	return r
}
