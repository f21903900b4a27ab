package experiments

import (
	"fmt"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/formula"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/internal/input/unit"
	"github.com/forksweep/forksweep/model"
)

// Dimensions gives the parameters and free names that are times or rates. Their values, the deadlines and
// the results are in seconds and per second. It is nil for an experiment without units.
func (e *Experiment) Dimensions() map[string]model.Dimension { return e.grid.Dimensions() }

// GivesRate reports whether the experiment sets arrival_rate, and leaves load to follow from it.
func (e *Experiment) GivesRate() bool {
	names := e.document.Names()
	return names.Find(param.ArrivalRate) >= 0 && names.Find(param.Load) < 0
}

// noNames is for a setting, which cannot use a parameter or a free name.
func noNames(string) bool { return false }

// parseDeadline reads a time with or without a unit. Its label keeps the unit, in ASCII: "50ms", "20us".
func parseDeadline(text string) (Deadline, error) {
	if !formula.HasUnit(text, noNames) {
		value, err := literal.ParseDeadline(text)
		return Deadline{Label: param.FormatNumber(value), Value: value}, err
	}
	q, err := literal.ParseQuantity(text, noNames)
	switch {
	case err != nil:
		return Deadline{}, err
	case q.Dimension != model.Time || q.Value <= 0:
		return Deadline{}, fmt.Errorf("%s is not a time above 0", usertext.Quote(text))
	case q.Unit == unit.Unit{}:
		return Deadline{Label: param.FormatNumber(q.Value) + "s", Value: q.Value}, nil
	}
	return Deadline{Label: param.FormatNumber(q.Typed) + strings.Replace(q.Unit.Name, "µ", "u", 1), Value: q.Value}, nil
}

// findDeadline returns the first deadline that has a unit, or else the first that has none, or nil.
func (e *Experiment) findDeadline(withUnit bool) *syntax.Node {
	n := e.document.Settings.Get("deadlines")
	if n == nil {
		return nil
	}
	items, _ := n.AsList("deadlines", false) // it was read before
	for _, item := range items {
		if formula.HasUnit(item.Text, noNames) == withUnit {
			return item
		}
	}
	return nil
}

// checkDeadlineUnits refuses a bare deadline in an experiment with units.
func (e *Experiment) checkDeadlineUnits() error {
	if bare := e.findDeadline(false); bare != nil && e.Dimensions() != nil {
		return bare.Pos.Wrap("deadlines", e.grid.MissingUnit(bare.Text, model.Time))
	}
	return nil
}
