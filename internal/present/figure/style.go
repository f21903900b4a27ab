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

// A methodKey is an entry of the legend for a method. One method can be exact on one curve and a bound
// on another.
type methodKey struct {
	method string
	kind   model.Kind
	// level is set for a load-free value in a plot over the load.
	level bool
	// limit names the metric of a level that lies among the curves of another.
	limit string
}

func (s methodKey) label() string {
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
var kindStyles = map[model.Kind]struct {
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

// A swatch is the colour of one value, with a marker that identifies it in black and white.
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

// methodStyles sorts the keys and gives each its own style, in which colour is never the only
// difference.
func methodStyles(methodKeys []methodKey, colored, joined bool) map[methodKey]chart.Style {
	slices.SortStableFunc(methodKeys, func(a, b methodKey) int {
		return cmp.Compare(slices.Index(kindOrder, a.kind), slices.Index(kindOrder, b.kind))
	})
	var coloredMethods []string
	for _, s := range methodKeys {
		if colored && s.method != simulation && !slices.Contains(coloredMethods, s.method) {
			coloredMethods = append(coloredMethods, s.method)
		}
	}
	palette := chart.Palette(len(coloredMethods)+1, false) // the last may be black, which is the simulation's

	styles := map[methodKey]chart.Style{}
	seen := map[model.Kind]int{}
	for _, s := range methodKeys {
		kind := s.kind
		if s.level && kind == model.Estimate {
			kind = model.Approximation // it has no x value, so it is drawn as a line with a band
		}
		nth := seen[kind]
		seen[kind]++
		style := chart.Style{Color: chart.Ink, Marker: estimateMarkers[nth%len(estimateMarkers)], Marked: true}
		if kindStyle, isTheory := kindStyles[kind]; isTheory {
			style.Line, style.Hollow = chart.Curve, true
			style.Dashes, style.Marker = kindStyle.dashes[nth%len(kindStyle.dashes)], kindStyle.markers[nth%len(kindStyle.markers)]
			// Exact methods coincide, and markers on their lines would look like estimates.
			style.Marked = nth >= len(kindStyle.dashes) && (kind != model.Exact || colored)
		}
		if !joined && !s.level {
			style.Line = chart.NoLine
		}
		if i := slices.Index(coloredMethods, s.method); i >= 0 {
			style.Color = palette[i]
		}
		styles[s] = style
	}
	return styles
}
