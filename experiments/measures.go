package experiments

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
)

// maxMeasures limits each of the lists quantiles, deadlines and metrics.
const maxMeasures = 100

// readList parses each item of the list under a key. noun names one item in errors.
func readList[T any](n *syntax.Node, key, noun string, parse func(string) (T, error)) (values []T, _ error) {
	items, err := n.AsList(key, false)
	if err != nil {
		return nil, err
	}
	if len(items) > maxMeasures {
		return nil, fmt.Errorf("there are more than the limit of %d", maxMeasures)
	}
	for _, item := range items {
		text, err := item.Scalar(noun)
		if err != nil {
			return nil, err
		}
		value, err := parse(text)
		if err != nil {
			return nil, item.Pos.Wrap(key, syntax.WithCommaHint(item, err))
		}
		values = append(values, value)
	}
	return values, nil
}

func (e *Experiment) readQuantiles(n *syntax.Node) error {
	quantiles, err := readList(n, "quantiles", "a quantile", literal.ParseQuantile)
	slices.Sort(quantiles)
	e.Quantiles = slices.Compact(quantiles)
	return err
}

func (e *Experiment) readDeadlines(n *syntax.Node) error {
	deadlines, err := readList(n, "deadlines", "a deadline", parseDeadline)
	slices.SortStableFunc(deadlines, func(a, b Deadline) int { return cmp.Compare(a.Value, b.Value) })
	e.Deadlines = slices.CompactFunc(deadlines, func(a, b Deadline) bool { return a.Value == b.Value })
	return err
}

func (e *Experiment) readMetrics(n *syntax.Node) error {
	names, err := readList(n, "metrics", "a metric", func(text string) (string, error) { return usertext.Fold(text), nil })
	slices.Sort(names)
	e.Metrics = slices.Compact(names)
	return err
}

// warnOfIdlePrecisions points out a precision that has nothing to apply to.
func (e *Experiment) warnOfIdlePrecisions(warnings *source.Warnings) {
	settings := e.document.Settings
	if e.QuantilePrecision > 0 && len(e.Quantiles) == 0 {
		warnings.Add(settings.Get("quantile_precision").Pos, "quantile_precision has no effect without quantiles")
	}
}
