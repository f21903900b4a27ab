package experiments

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/internal/input/unit"
	"github.com/forksweep/forksweep/model"
)

// A PlotKind says what a Plot draws.
type PlotKind string

// The kinds of plot.
const (
	// CurvesPlot draws the metrics Y over the parameter X.
	CurvesPlot PlotKind = ""
	// TailPlot draws the share of jobs beyond each time, for the means Y. Without Y, it draws all that have one.
	TailPlot PlotKind = "tail"
	// HeatmapPlot draws the metric Z over the parameters X and Y[0].
	HeatmapPlot PlotKind = "heatmap"
)

const maxContours = 8

// A plotSyntax is how a kind of plot is written.
type plotSyntax struct {
	kind    PlotKind
	subject string
	keys    []string
}

var plotSyntaxes = map[string]plotSyntax{
	"curves":  {CurvesPlot, "a plot", []string{"x", "y", "color", "facet", "log_x", "log_y", "methods", "relative_to", "title", "kind"}},
	"tail":    {TailPlot, "a tail plot", []string{"kind", "y", "color", "facet", "log_x", "methods", "title"}},
	"heatmap": {HeatmapPlot, "a heat map", []string{"kind", "x", "y", "z", "contour", "facet", "log_x", "log_y", "log_z", "methods", "relative_to", "title"}},
}

func plotKindNames() []string { return slices.Sorted(maps.Keys(plotSyntaxes)) }

func readPlotSyntax(fields syntax.Fields) (plotSyntax, error) {
	n := fields.Get("kind")
	if n == nil {
		for _, f := range fields {
			if f.Key == "z" || f.Key == "contour" || f.Key == "log_z" {
				return plotSyntax{}, f.Pos.Errorf("%s is for heat maps: add kind: heatmap", f.Key)
			}
		}
		return plotSyntaxes["curves"], nil
	}
	text, err := n.Scalar("kind")
	if err != nil {
		return plotSyntax{}, err
	}
	name, ok := usertext.Match(text, plotKindNames())
	if !ok {
		return plotSyntax{}, n.Pos.Errorf("kind: %s is not a kind of plot; %s", usertext.Quote(text), usertext.Hint(text, plotKindNames()))
	}
	return plotSyntaxes[name], nil
}

// readY reads metrics for curves, means for a tail, and a parameter for a heat map.
func (r *plotReader) readY(kind PlotKind, f syntax.Field) ([]string, error) {
	switch kind {
	case TailPlot:
		return readChoices(f, r.tailMean)
	case HeatmapPlot:
		text, err := f.Value.Scalar("y")
		if err != nil {
			return nil, err
		}
		name, err := r.column(text)
		if err != nil && slices.Contains(r.withQuantiles(), usertext.Fold(text)) {
			err = fmt.Errorf("a heat map has parameters for x and y; write z: %s", usertext.Fold(text))
		}
		return []string{name}, err
	}
	return readChoices(f, r.metric)
}

// tailMean takes "response" or "response_mean" for the mean that names a tail.
func (r *plotReader) tailMean(_ source.Position, text string) (string, error) {
	name := strings.TrimSuffix(usertext.Fold(text), "_mean")
	if slices.Contains(r.tails, name) || slices.Contains(r.tails, stageNumber.ReplaceAllString(name, "N_")) {
		return name + "_mean", nil
	}
	return "", fmt.Errorf("%s is not a time with a tail; %s", usertext.Quote(text), usertext.Hint(text, r.tails))
}

// tailNames lists the times that have quantiles, without their "_mean".
func tailNames(metrics []string, first Point) []string {
	var names []string
	for _, metric := range metrics {
		if strings.HasSuffix(metric, "response_mean") {
			names = append(names, strings.TrimSuffix(metric, "_mean"))
		}
	}
	for _, metric := range first.System.Plan().Metrics {
		if metric.Quantiles {
			names = append(names, strings.TrimSuffix(metric.Name, "_mean"))
		}
	}
	return distinct(names)
}

// readContours reads values of the metric z, which is empty for a ratio.
func (r *plotReader) readContours(n *syntax.Node, z string) ([]float64, error) {
	items, err := n.AsList("contour", false)
	if err != nil {
		return nil, err
	}
	if len(items) > maxContours {
		return nil, fmt.Errorf("there are more levels than the limit of %d", maxContours)
	}
	var levels []float64
	for _, item := range items {
		text, err := item.Scalar("a level of contour")
		if err != nil {
			return nil, err
		}
		level, err := r.readLevel(text, z)
		if err != nil {
			return nil, item.Pos.Wrap("contour", err)
		}
		levels = append(levels, level)
	}
	slices.Sort(levels)
	return slices.Compact(levels), nil
}

func (r *plotReader) readLevel(text, z string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	q, err := literal.ParseQuantity(digits, noNames)
	switch want := r.dimensionOf(z); {
	case err != nil || percent && q.Dimension != 0:
		return 0, fmt.Errorf("%s is not a level; write a value of z, such as 50 or 50ms, or 1%% for a share", usertext.Quote(text))
	case q.Fits(want):
	case q.Dimension == 0:
		return 0, r.compiler.MissingUnit(text, want)
	case r.dimensions == nil:
		return 0, fmt.Errorf("%s has a unit, and the experiment has none: leave it out, or give the parameters units too", usertext.Quote(text))
	default:
		return 0, fmt.Errorf("%s is %s, and the heat map shows %s", usertext.Quote(text), unit.Describe(q.Dimension), unit.Describe(want))
	}
	if percent {
		return param.Tidy(q.Value / 100), nil
	}
	return q.Value, nil
}

// dimensionOf also knows the responses of classes and stages that the first point lacks.
func (r *plotReader) dimensionOf(metric string) model.Dimension {
	dimension := r.dimensions.Of(metric)
	if _, err := r.tailMean(source.Position{}, quantileSuffix.ReplaceAllString(metric, "$1")); err == nil && dimension == 0 && r.dimensions != nil {
		return model.Time
	}
	return dimension
}

// checkPlot holds a plot's keys against each other.
func (r *plotReader) checkPlot(p Plot, n *syntax.Node) error {
	switch p.Kind {
	case TailPlot:
		return r.checkTail(p, n)
	case HeatmapPlot:
		return r.checkHeatmap(p, n)
	}
	if p.X == "" || len(p.Y) == 0 {
		return n.Pos.Errorf("a plot needs x and y, as in {x: %s, y: %s}", cmp.Or(p.X, r.exampleX()), cmp.Or(r.metrics...))
	}
	return nil
}

func (r *plotReader) checkTail(p Plot, n *syntax.Node) error {
	switch {
	case len(r.tails) == 0:
		return n.Pos.Errorf("model %s has no quantiles, and so no tail to plot", r.document.Schema.Name)
	case p.Color == "method" || p.Facet == "method":
		return n.Pos.Errorf("a tail plot tells methods apart by their marks, not by color or facet; choose them with methods")
	case len(r.quantiles)+len(r.deadlines) == 0:
		r.warnings.Add(n.Pos, "no tail is kept for this plot: add quantiles, such as 0.999, or deadlines")
	}
	return nil
}

func (r *plotReader) checkHeatmap(p Plot, n *syntax.Node) error {
	switch {
	case p.X == "" || len(p.Y) == 0 || p.Z == "":
		return n.Pos.Errorf("a heat map needs two parameters, x and y, and a metric, z, such as %s", cmp.Or(r.metrics...))
	case p.X == p.Y[0]:
		return n.Fields.Get("y").Pos.Errorf("y: %s is already x; a heat map needs two parameters", p.X)
	case p.Facet == p.X || p.Facet == p.Y[0] || p.Facet == "method" || p.Facet == "metric":
		return n.Fields.Get("facet").Pos.Errorf("facet: a heat map's panels need a third parameter, not %s", p.Facet)
	case p.LogZ && len(p.Contours) > 0 && p.Contours[0] <= 0:
		return n.Fields.Get("contour").Pos.Errorf("contour: with log_z, a level must be above 0")
	}
	return nil
}
