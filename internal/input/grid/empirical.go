package grid

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forksweep/forksweep/internal/base/lawargs"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/datafile"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/model"
)

func (c *Compiler) readEmpirical(n *syntax.Node, arguments []literal.Argument) (term, error) {
	request, given, err := datafile.ParseRequest(n.Pos, literal.Empirical, arguments, "scale", "shift")
	if err != nil {
		return term{}, err
	}
	samples, err := c.files.ReadColumn(request)
	if err != nil {
		return term{}, err
	}
	c.files.PointAtCopy(n, literal.Empirical, samples.CopyPath, arguments)
	return c.measuredLaw(literal.Empirical, samples, given)
}

// measuredLaw makes an empirical law or a trace of samples, with the scale and the shift that it is given.
func (c *Compiler) measuredLaw(name string, samples datafile.Column, given map[string]string) (term, error) {
	measure, factor, err := c.measureData(name, samples.Origin)
	if err != nil {
		return term{}, err
	}
	if samples.Data, err = c.inSeconds(samples.Data, factor); err != nil {
		return term{}, err
	}
	law := param.Empirical(samples.Arguments, samples.Data)
	if name == literal.Trace {
		if law, err = param.Trace(samples.Arguments, samples.Data); err != nil {
			return term{}, err
		}
	}
	read := func(argument, fallback string, kind lawargs.Kind) (term, error) {
		a := literal.Argument{Name: argument, Text: cmp.Or(given[argument], fallback)}
		t, err := c.readNumber(a.Text)
		if err != nil {
			return term{}, argumentError(name, argument, err)
		}
		return t, measure.add(c.Grid, name, a, t, kind)
	}
	scale, err := read("scale", "1", lawargs.Number)
	if err != nil {
		return term{}, err
	}
	shift, err := read("shift", "0", lawargs.Time)
	if err != nil {
		return term{}, err
	}
	t, err := derive(model.Law, slices.Concat(scale.uses, shift.uses), func(point *cursor) (param.Value, error) {
		times, err := scale.at(point)
		if err != nil {
			return param.Value{}, argumentError(name, "scale", err)
		}
		plus, err := shift.at(point)
		if err != nil {
			return param.Value{}, argumentError(name, "shift", err)
		}
		adjusted, err := law.Adjusted(times.Number, plus.Number)
		if err != nil {
			return param.Value{}, fmt.Errorf("%s: %w", name, err)
		}
		return adjusted, nil
	})
	if err != nil || !c.hasUnits() {
		return t, err
	}
	return measure.apply(t)
}
