package grid

import (
	"fmt"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/datafile"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/model"
)

// meansPoisson reports whether text gives a parameter Poisson arrivals by that name.
func meansPoisson(p *model.Param, text string) bool {
	return p.Name == param.Arrivals && p.Type == model.Law && usertext.Fold(strings.TrimSuffix(text, "()")) == literal.Poisson
}

func poissonArrivals() (param.Value, error) { return literal.NewLaw(model.Law, "exponential", nil) }

func (c *Compiler) readTrace(n *syntax.Node, arguments []literal.Argument) (term, error) {
	request, given, err := datafile.ParseRequest(n.Pos, literal.Trace, arguments, "stamps", "scale", "shift")
	if err != nil {
		return term{}, err
	}
	content := datafile.PresumedGaps
	if text, ok := given["stamps"]; ok {
		switch stamps, ok := usertext.Bool(text); {
		case !ok:
			return term{}, fmt.Errorf("stamps of trace: %s is not true or false", usertext.Quote(text))
		case stamps:
			content = datafile.Stamps
		default:
			content = datafile.Gaps
		}
	}
	gaps, err := c.files.ReadTrace(request, content)
	if err != nil {
		return term{}, err
	}
	c.files.PointAtCopy(n, literal.Trace, gaps.CopyPath, arguments)
	return c.measuredLaw(literal.Trace, gaps, given)
}
