package figure

import (
	"cmp"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/forksweep/forksweep/internal/present/chart"
	"github.com/forksweep/forksweep/model"
)

// A stroke is a method as the legend knows it. One method can be exact on one curve and a bound on another.
type stroke struct {
	method string
	kind   model.Kind
	// level is set for a load-free value in a plot over the load.
	level bool
	// limit names the metric of a level that lies among the curves of another.
	limit string
}

func (s stroke) words() string {
	words, kind := s.method, strings.ReplaceAll(string(s.kind), "_", " ")
	if s.method == "" {
		return kind
	}
	if s.kind != model.Estimate {
		words += " (" + kind + ")"
	}
	if s.limit != "" {
		words = s.limit + ": " + words
	}
	return words
}

var kindOrder = []model.Kind{model.Estimate, model.Exact, model.Approximation, model.UpperBound, model.LowerBound}

// Exact values are solid, approximations dotted and bounds dashed: long above, short below.
var looks = map[model.Kind]struct {
	dashes  [][]vg.Length
	markers []chart.Marker
}{
	model.Exact:         {[][]vg.Length{nil}, []chart.Marker{chart.Bar, chart.Plus, chart.Square, chart.Pentagon}},
	model.Approximation: {[][]vg.Length{{1.2, 1.8}, {5, 1.8, 1.2, 1.8}, {5, 1.8, 1.2, 1.8, 1.2, 1.8}}, []chart.Marker{chart.Diamond, chart.Square, chart.Pentagon, chart.Plus}},
	model.UpperBound:    {[][]vg.Length{{7, 2.5}, {11.5, 3}, {7, 1.6, 7, 6}}, []chart.Marker{chart.TriangleDown, chart.TriangleLeft, chart.Circle}},
	model.LowerBound:    {[][]vg.Length{{3.2, 2.5}, {3.2, 5}, {3.2, 1.3, 3.2, 5}}, []chart.Marker{chart.TriangleUp, chart.TriangleRight, chart.Circle}},
}

var estimateMarkers = []chart.Marker{
	chart.Circle, chart.Square, chart.TriangleUp, chart.Diamond, chart.TriangleDown, chart.Pentagon, chart.TriangleLeft, chart.TriangleRight,
}

// A swatch is the colour of one value, with a shape that says the same in black and white.
type swatch struct {
	color  color.RGBA
	marker chart.Marker
}

// colors is shared by the figures of a plot, so that a value keeps its colour from one to the next.
func (v *view) colors(records []record) map[string]swatch {
	if v.color == nil || v.color[0] == v.method {
		return nil
	}
	groups := groupBy(records, v.color...)
	swatches := map[string]swatch{}
	for i, ink := range chart.Palette(len(groups), v.numeric(records, v.color[0])) {
		swatches[key(groups[i][0], v.color...)] = swatch{ink, estimateMarkers[i%len(estimateMarkers)]}
	}
	return swatches
}

// strokeStyles sorts the strokes and gives each a look of its own, in which colour is never the
// only difference.
func strokeStyles(strokes []stroke, colored, joined bool) map[stroke]chart.Style {
	slices.SortStableFunc(strokes, func(a, b stroke) int {
		return cmp.Compare(slices.Index(kindOrder, a.kind), slices.Index(kindOrder, b.kind))
	})
	var inked []string
	for _, s := range strokes {
		if colored && s.method != simulation && !slices.Contains(inked, s.method) {
			inked = append(inked, s.method)
		}
	}
	palette := chart.Palette(len(inked)+1, false) // the last may be black, which is the simulation's

	styles := map[stroke]chart.Style{}
	seen := map[model.Kind]int{}
	for _, s := range strokes {
		kind := s.kind
		if s.level && kind == model.Estimate {
			kind = model.Approximation // it has no point to stand on, so it is a line in its band
		}
		nth := seen[kind]
		seen[kind]++
		style := chart.Style{Color: chart.Ink, Marker: estimateMarkers[nth%len(estimateMarkers)], Marked: true}
		if look, isTheory := looks[kind]; isTheory {
			style.Line, style.Hollow = chart.Curve, true
			style.Dashes, style.Marker = look.dashes[nth%len(look.dashes)], look.markers[nth%len(look.markers)]
			// Exact methods are one truth, and marks on their lines would pass for estimates.
			style.Marked = nth >= len(look.dashes) && (kind != model.Exact || colored)
		}
		if !joined && !s.level {
			style.Line = chart.NoLine
		}
		if i := slices.Index(inked, s.method); i >= 0 {
			style.Color = palette[i]
		}
		styles[s] = style
	}
	return styles
}
