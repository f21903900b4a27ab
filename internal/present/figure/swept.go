package figure

import (
	"cmp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/results"
)

// points keeps one record of each point.
func (t *Table) points(records []record) []record {
	return slices.CompactFunc(slices.Clone(records), func(a, b record) bool { return slices.Equal(a.at[:t.metric], b.at[:t.metric]) })
}

// pointDims are those that tell points apart: the columns and the seed.
func (t *Table) pointDims() []dim {
	dims := make([]dim, t.metric)
	for d := range t.metric {
		dims[d] = d
	}
	return dims
}

// varying lists the parameters, the seed among them, in which the records differ.
func (t *Table) varying(records []record) []dim {
	var dims []dim
	for d := range t.metric {
		if slices.ContainsFunc(records, func(r record) bool { return r.at[d] != records[0].at[d] }) {
			dims = append(dims, d)
		}
	}
	return dims
}

// axes finds what was swept besides given: the fewest parameters that, with given, tell all points
// apart. What merely follows from others (need: servers - 1, or the arrival rate) is left out.
func (t *Table) axes(records []record, given ...dim) []dim {
	points := t.points(records)
	given = without(given, noDim, t.metric, t.method)
	axes := without(t.varying(points), given...)

	// Of columns that say the same, keep the one that makes the best label: a word before a number
	// before a law, and the one with fewer values, from which the other was probably computed.
	const law, numeral, word = 0, 1, 2
	rank, count := map[dim]int{}, map[dim]int{}
	for _, d := range axes {
		cells := t.cells(points, d)
		rank[d], count[d] = word, len(cells)
		if slices.ContainsFunc(cells, func(c results.Cell) bool { return strings.ContainsAny(c.Text, "([>") }) {
			rank[d] = law
		} else if t.numeric(points, d) {
			rank[d] = numeral
		}
	}
	stored := func(d dim) results.Type { return t.values[d][0].Type }
	order := slices.Clone(axes)
	slices.SortStableFunc(order, func(a, b dim) int {
		position := cmp.Compare(b, a)
		switch {
		case t.equivalent(a) == b && t.ByRate:
			position = strings.Compare(t.names[b], t.names[a])
		case t.equivalent(a) == b:
			position = strings.Compare(t.names[a], t.names[b]) // arrival_rate goes first
		case stored(a) == results.Text && stored(b) == results.Text:
			position = -position // free names come last, and are the user's own words
		}
		return cmp.Or(cmp.Compare(rank[a], rank[b]), cmp.Compare(count[b], count[a]), position)
	})

	all := countDistinct(points, slices.Concat(given, axes)...)
	for _, d := range order {
		if rest := without(axes, d); countDistinct(points, slices.Concat(given, rest)...) == all {
			axes = rest
		}
	}
	return axes
}

// Swept names the parameters that tell apart the rows of a metric, or with "" all rows that have a load.
func (t *Table) Swept(metric string) []string {
	records := filter(t.records, func(r record) bool { return metric == "" || t.cell(r, t.metric).Text == metric })
	if load := t.dim("load"); load != noDim && len(t.cells(records, load)) > 0 {
		records = filter(records, func(r record) bool { return t.cell(r, load).Type != results.Null })
	}
	var names []string
	for _, d := range t.axes(records) {
		names = append(names, t.names[d])
	}
	return names
}
