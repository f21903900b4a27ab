package figure

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/model"
)

// ratios divides each record by the one that relative_to points at.
func (v *view) ratios(records []record) []record {
	for _, name := range slices.Sorted(maps.Keys(v.plot.RelativeTo)) {
		d := v.dim(name)
		if d == noDim {
			v.note("The summary has no column %q.", name)
			return nil
		}
		v.relative = append(v.relative, d)
	}
	isReference := func(r record) bool {
		return !slices.ContainsFunc(v.relative, func(d dim) bool { return !textEquals(v.plot.RelativeTo[v.names[d]], v.cell(r, d)) })
	}
	match := append(v.axes(records, v.relative...), v.metric)
	references := map[string]record{}
	for _, r := range filter(records, isReference) {
		k := key(r, match...)
		if best, known := references[k]; v.referenceRank(r) > 0 && (!known || v.referenceRank(r) > v.referenceRank(best)) {
			references[k] = r
		}
	}

	// The reference is 1 throughout, which is worth a curve but not a panel or a figure.
	x, color := v.x, v.dim(v.plot.Color)
	if !slices.Contains(v.relative, x) && !slices.Contains(v.relative, color) {
		if others := filter(records, func(r record) bool { return !isReference(r) }); len(others) > 0 {
			records = others
		}
	}
	lacking := 0
	for i, r := range records {
		if !r.drawable() {
			continue
		}
		if reference, known := references[key(r, match...)]; known {
			records[i] = divide(r, reference)
			continue
		}
		records[i].value = math.NaN()
		if v.wanted(r) {
			lacking++
		}
	}
	if lacking > 0 {
		v.note("No ratio is drawn for %d of the values: at %s there is neither an exact nor a simulated value to divide by.", lacking, v.reference())
	}
	return records
}

// referenceRank ranks records as denominators of a ratio, highest best. Bounds and approximations get 0,
// and are never used.
func (v *view) referenceRank(r record) int {
	switch {
	case !r.drawable() || r.value == 0:
		return 0
	case model.Kind(r.kind) == model.Exact:
		return 3
	case model.Kind(r.kind) != model.Estimate:
		return 0
	case v.cell(r, v.method).Text == simulation:
		return 2
	}
	return 1
}

// divide propagates both intervals by the delta method, for independent estimates: relative half-widths
// add in quadrature. Each side is computed separately, since a quantile's interval is skewed.
func divide(r, by record) record {
	ratio := r.value / by.value
	sameEstimate := r.work == by.work && r.value == by.value && r.kind == by.kind
	if sameEstimate || math.IsNaN(r.low) && math.IsNaN(by.low) {
		r.value, r.low, r.high = ratio, math.NaN(), math.NaN()
		return r
	}
	reach := func(r record, end float64) float64 {
		if math.IsNaN(end) {
			return 0
		}
		return end - r.value
	}
	down := math.Hypot(reach(r, r.low), ratio*reach(by, by.high)) / math.Abs(by.value)
	up := math.Hypot(reach(r, r.high), ratio*reach(by, by.low)) / math.Abs(by.value)
	r.value, r.low, r.high = ratio, ratio-down, ratio+up
	return r
}

// reference formats relative_to: "servers = 1".
func (v *view) reference() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(v.plot.RelativeTo)) {
		parts = append(parts, strings.TrimPrefix(strings.ReplaceAll(name, "_", " ")+" = "+v.Units.textWords(name, v.plot.RelativeTo[name]), "method = "))
	}
	return strings.Join(parts, ", ")
}
