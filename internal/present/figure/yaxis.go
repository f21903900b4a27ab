package figure

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/present/chart"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

// A span is a range of values; noSpan holds none.
type span struct{ low, high float64 }

var noSpan = span{math.Inf(1), math.Inf(-1)}

func (s span) empty() bool          { return s.low > s.high }
func (s span) join(other span) span { return span{min(s.low, other.low), max(s.high, other.high)} }

// with ignores what the axis cannot show.
func (s span) with(value float64, log bool) span {
	if math.IsNaN(value) || math.IsInf(value, 0) || log && value <= 0 {
		return s
	}
	return s.join(span{value, value})
}

// yAxes labels and scales the panels. Those of one quantity share a scale, unless that would flatten some.
func (v *view) yAxes(c *chart.Chart, panels [][]record, curves []curve) {
	spans := make([]span, len(panels))
	shared, smallest := map[string]span{}, map[string]float64{}
	anyCut := false
	for i, panel := range panels {
		if along := filter(panel, func(r record) bool { return v.cell(r, v.x).Type != results.Null }); along != nil {
			panel = along
		}
		var metrics []string
		for _, cell := range v.cells(panel, v.metric) {
			metrics = append(metrics, cell.Text)
		}
		if slices.Contains(v.facet, v.metric) {
			if oneUnit(v.plot.Y) {
				metrics = v.plot.Y
			} else {
				c.Panels[i].Title = v.heading(panel[0], without(v.facet, v.metric))
			}
		}
		label := v.quantity(metrics)
		c.Panels[i].Y = chart.Axis{Label: label, Log: v.plot.LogY}

		var cut bool
		spans[i], cut = v.ySpan(curves, i)
		anyCut = anyCut || cut
		if _, known := shared[label]; !known {
			shared[label], smallest[label] = noSpan, math.Inf(1)
		}
		if !spans[i].empty() {
			shared[label], smallest[label] = shared[label].join(spans[i]), min(smallest[label], spans[i].high)
		}
	}
	if anyCut {
		v.note("Bounds, approximations or intervals that lie far from the other values run off the top.")
	}

	ownScales := false
	for i := range c.Panels {
		y := &c.Panels[i].Y
		s := shared[y.Label]
		if !y.Log && s.high > 5*smallest[y.Label] && !spans[i].empty() {
			s, ownScales = spans[i], true
		}
		switch {
		case s.empty():
			s = span{1, 10}
		case !y.Log && v.relative == nil && s.low > 0 && s.low < 0.3*s.high:
			s.low = 0
		}
		y.Min, y.Max = s.low, s.high
	}
	if ownScales {
		v.note("Each panel has its own vertical scale.")
	}
}

// ySpan is the range of a panel's values. It cuts off bounds that grow large near saturation, which
// would otherwise flatten the estimates and exact values.
func (v *view) ySpan(curves []curve, panel int) (s span, cut bool) {
	all, trusted := noSpan, noSpan
	// lowest is the height at which every curve shows at least one point.
	lowest := math.Inf(-1)
	for _, c := range curves {
		if c.panel != panel {
			continue
		}
		own := noSpan
		for _, point := range c.series.Points {
			if !math.IsNaN(point.Y) {
				own = own.with(point.Y, v.plot.LogY)
				all = all.with(point.Low, v.plot.LogY).with(point.High, v.plot.LogY)
			}
		}
		all, lowest = all.join(own), max(lowest, own.low)
		if c.kind == model.Estimate || c.kind == model.Exact {
			trusted = trusted.join(own)
		}
	}
	if v.relative != nil {
		all, trusted = all.with(1, false), trusted.with(1, false)
	}
	headroom := 2.0
	if slices.Contains(v.relative, v.method) {
		headroom = 1.3 // such a plot is about errors of a few percent
	}
	if ceiling := max(headroom*trusted.high, lowest); !v.plot.LogY && trusted.high > 0 && all.high > 1.5*ceiling {
		return span{max(all.low, min(0, trusted.low)), ceiling}, true
	}
	return all, false
}
