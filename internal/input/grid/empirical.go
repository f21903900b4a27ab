package grid

import (
	"cmp"
	"fmt"

	"github.com/forksweep/forksweep/internal/base/lawargs"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/datafile"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/model"
)

func (c *Compiler) readEmpirical(n *syntax.Node, arguments []literal.Argument) (term, error) {
	request, given, err := datafile.ParseRequest(n.Pos, literal.Empirical, arguments, "shift")
	if err != nil {
		return term{}, err
	}
	samples, err := c.files.ReadColumn(request)
	if err != nil {
		return term{}, err
	}
	c.files.PointAtCopy(n, literal.Empirical, samples.CopyPath, arguments)
	measure, factor, err := c.measureData(literal.Empirical, samples.Origin)
	if err != nil {
		return term{}, err
	}
	if samples.Data, err = c.inSeconds(samples.Data, factor); err != nil {
		return term{}, err
	}
	shift, err := c.readNumber(cmp.Or(given["shift"], "0"))
	if err != nil {
		return term{}, argumentError(literal.Empirical, "shift", err)
	}
	if err := measure.add(c.Grid, literal.Empirical, literal.Argument{Name: "shift", Text: given["shift"]}, shift, lawargs.Time); err != nil {
		return term{}, err
	}
	t, err := derive(model.Law, shift.uses, func(point *cursor) (param.Value, error) {
		by, err := shift.at(point)
		switch {
		case err != nil:
			return param.Value{}, argumentError(literal.Empirical, "shift", err)
		case by.Number < 0:
			return param.Value{}, fmt.Errorf("empirical: shift must be 0 or more, not %s", by.Text)
		}
		return param.Empirical(samples.Arguments, samples.Data, by.Number), nil
	})
	if err != nil || !c.hasUnits() {
		return t, err
	}
	return measure.apply(t)
}
