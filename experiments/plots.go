package experiments

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

var plotKeys = []string{"x", "y", "color", "facet", "log_x", "log_y", "methods", "relative_to", "title"}

// A plotReader knows what a plot may name.
type plotReader struct {
	*compiler
	metrics, methods []string
	quantiles        []float64
}

func readPlots(e *Experiment, c *compiler, first Point) ([]Plot, error) {
	n := e.document.settings.get("plots")
	if n == nil || n.kind == emptyNode {
		return nil, nil
	}
	items := []*node{n}
	if n.kind == listNode {
		items = n.items
	}
	if len(items) > maxPlots {
		return nil, n.at.errorf("there are more plots than the limit of %d", maxPlots)
	}
	r := plotReader{compiler: c, metrics: metricNames(e, first), methods: methodNames(e.Model), quantiles: e.Quantiles}
	var plots []Plot
	var kept []*node
	for _, item := range items {
		given, err := item.mapping("a plot")
		if err != nil {
			return nil, err
		}
		if item.fields = r.withoutDropped(given); item.fields.get("x") == nil && given.get("x") != nil {
			continue
		}
		plot, err := r.readPlot(item)
		if err != nil {
			return nil, err
		}
		plots, kept = append(plots, plot), append(kept, item)
	}
	e.document.settings[e.document.settings.find("plots")].value = &node{at: n.at, kind: listNode, items: kept}
	return plots, nil
}

// withoutDropped leaves out a plot's keys that name a free name which an override made useless.
func (r *plotReader) withoutDropped(given fields) fields {
	return slices.DeleteFunc(slices.Clone(given), func(f field) bool {
		return f.key != "title" && slices.ContainsFunc(r.document.dropped, func(name string) bool {
			return usertext.Fold(f.value.text) == name || f.value.fields.get(name) != nil
		})
	})
}

func (r *plotReader) readPlot(n *node) (p Plot, err error) {
	for i, f := range n.fields {
		if f.key == "colour" && n.fields.get("color") == nil {
			n.fields[i].key = "color"
		}
	}
	if err := n.fields.allowOnly("a plot", plotKeys); err != nil {
		return p, err
	}
	for _, f := range n.fields {
		if err := r.readField(&p, f); err != nil {
			return p, f.value.at.blame(f.key, err)
		}
	}
	if p.X == "" || len(p.Y) == 0 {
		return p, n.at.errorf("a plot needs x and y, as in {x: %s, y: %s}", cmp.Or(p.X, r.names[max(r.load, 0)]), cmp.Or(r.metrics...))
	}
	return p, nil
}

func (r *plotReader) readField(p *Plot, f field) (err error) {
	switch f.key {
	case "y":
		p.Y, err = readChoices(f, r.metric)
		return err
	case "methods":
		p.Methods, err = readChoices(f, r.method)
		return err
	case "relative_to":
		p.RelativeTo, err = r.readReference(f.value)
		return err
	}
	text, err := f.value.scalar(f.key)
	if err != nil {
		return err
	}
	switch f.key {
	case "x":
		p.X, err = r.column(text)
	case "color":
		p.Color, err = r.grouping(text)
	case "facet":
		p.Facet, err = r.grouping(text)
	case "log_x":
		p.LogX, err = parseBool(text)
	case "log_y":
		p.LogY, err = parseBool(text)
	case "title":
		p.Title = usertext.Verbatim(text)
		err = checkName(p.Title)
	}
	return err
}

func readChoices(f field, choose func(at place, text string) (string, error)) (chosen []string, _ error) {
	items, err := f.value.asList(f.key, false)
	if err != nil {
		return nil, err
	}
	if len(items) > maxNames {
		return nil, fmt.Errorf("the list is longer than the limit of %d", maxNames)
	}
	for _, item := range items {
		text, err := item.scalar("an item of " + f.key)
		if err != nil {
			return nil, err
		}
		choice, err := choose(item.at, text)
		if err != nil {
			return nil, item.at.blame(f.key, err)
		}
		if !slices.Contains(chosen, choice) {
			chosen = append(chosen, choice)
		}
	}
	return chosen, nil
}

// grouping reads what colours or panels stand for.
func (r *plotReader) grouping(text string) (string, error) {
	if name, ok := usertext.Match(text, []string{"method", "metric"}); ok {
		return name, nil
	}
	return r.column(text)
}

func (r *plotReader) column(text string) (string, error) {
	name, ok := usertext.Match(text, r.names)
	if !ok {
		return "", fmt.Errorf("%s is not a parameter or a free name; %s", usertext.Quote(text), usertext.Hint(text, r.names))
	}
	return name, nil
}

var (
	quantileSuffix = regexp.MustCompile(`^(.*)_p([0-9]+(?:\.[0-9]+)?)$`)
	stageNumber    = regexp.MustCompile(`[0-9]+_`)
)

func (r *plotReader) metric(at place, text string) (string, error) {
	name := usertext.Fold(text)
	if slices.Contains(r.metrics, name) || slices.Contains(r.metrics, stageNumber.ReplaceAllString(name, "N_")) {
		return name, nil
	}
	if match := quantileSuffix.FindStringSubmatch(name); match != nil {
		if _, err := r.metric(at, match[1]+"_mean"); err == nil || slices.Contains(r.metrics, match[1]+"_pNN") {
			percent, _ := strconv.ParseFloat(match[2], 64)
			if !slices.ContainsFunc(r.quantiles, func(p float64) bool { return model.QuantileName(match[1], p) == name }) {
				r.notes.add(at, "%s is not computed: add %s to quantiles", name, param.FormatNumber(param.Tidy(percent/100)))
			}
			return name, nil
		}
	}
	return "", fmt.Errorf("model %s has no metric %s; %s", r.schema.Name, usertext.Quote(text), usertext.Hint(text, r.withQuantiles()))
}

// withQuantiles adds to the metrics the quantiles that are computed, or else one as an example.
func (r *plotReader) withQuantiles() []string {
	names, quantiles := slices.Clone(r.metrics), r.quantiles
	if len(quantiles) == 0 {
		quantiles = []float64{0.99}
	}
	for _, metric := range r.metrics {
		if base, ok := strings.CutSuffix(metric, "response_mean"); ok {
			for _, p := range quantiles {
				names = append(names, model.QuantileName(base+"response", p))
			}
		}
	}
	return names
}

func (r *plotReader) method(_ place, text string) (string, error) {
	name, ok := usertext.Match(text, r.methods)
	if !ok {
		return "", fmt.Errorf("model %s has no method %s; %s", r.schema.Name, usertext.Quote(text), usertext.Hint(text, r.methods))
	}
	return name, nil
}

func (r *plotReader) readReference(n *node) (map[string]string, error) {
	given, err := n.mapping("relative_to")
	if err != nil || len(given) == 0 {
		return nil, err
	}
	reference := map[string]string{}
	for _, f := range given {
		if f.key == "method" {
			if reference[f.key], err = r.method(f.at, f.value.text); err != nil {
				return nil, f.value.at.blame("relative_to", err)
			}
			continue
		}
		name, err := r.column(f.key)
		if err != nil {
			return nil, f.at.blame("relative_to", err)
		}
		v := r.find(name)
		value, err := r.constant(v, f.value)
		if err != nil {
			return nil, f.value.at.blame(name, err)
		}
		if v.cells != nil && !slices.ContainsFunc(v.cells, func(c cell) bool { return c.value.Absent() || c.value.Text == value.Text }) {
			r.notes.add(f.value.at, "relative_to: no point has %s=%s", name, value.Text)
		}
		reference[name] = value.Text
	}
	return reference, nil
}

// metricNames lists what a model can give. In its description, N stands for a stage's number.
func metricNames(e *Experiment, first Point) []string {
	var names []string
	for _, doc := range e.Model.Describe().Metrics {
		names = append(names, doc.Name)
	}
	for _, metric := range first.System.Plan().Metrics {
		names = append(names, metric.Name)
	}
	for _, mean := range slices.Clone(names) {
		if class, ok := strings.CutSuffix(mean, "response_mean"); ok && e.sweep.schema.IsOpen() {
			names = append(names, class+limits.HeavyLimit, class+limits.LightResponse, class+limits.LightSlope)
		}
	}
	return distinct(names)
}

func methodNames(m model.Model) []string {
	names := []string{simulation}
	for _, doc := range m.Describe().Methods {
		names = append(names, doc.Name)
	}
	if _, open := m.(model.Open); open {
		names = append(names, limits.DiffusionMethod, limits.ExtrapolationMethod, limits.TwoJobMethod)
	}
	return distinct(names)
}

func distinct(names []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(names, func(name string) bool {
		repeat := seen[name]
		seen[name] = true
		return repeat
	})
}
