package grid

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
	"github.com/forksweep/forksweep/model"
)

var empiricalArguments = []string{"file", "column", "shift", "sha256"}

func (c *Compiler) readEmpirical(n *syntax.Node, arguments []literal.Argument) (term, error) {
	given := map[string]string{"shift": "0"}
	for _, a := range arguments {
		if !slices.Contains(empiricalArguments, a.Name) {
			return term{}, fmt.Errorf("empirical has no argument %s; %s", usertext.Quote(a.Name), usertext.Hint(a.Name, empiricalArguments[:3]))
		}
		given[a.Name] = usertext.Unquote(a.Text)
	}
	if given["file"] == "" {
		return term{}, errors.New("empirical needs a file, as in " + literal.EmpiricalExample)
	}
	column := strings.Join(strings.Fields(usertext.Verbatim(given["column"])), " ")
	samples, err := c.files.ReadColumn(source.ResolvePath(n.Pos, given["file"]), column)
	if err != nil {
		return term{}, err
	}
	// The summary writes the law with its hash. Pasted back, it must read the same samples or fail.
	if !strings.HasPrefix(samples.Data.Hash, strings.ToLower(given["sha256"])) {
		return term{}, fmt.Errorf("the samples have changed: their sha256 starts with %.12s, not %s", samples.Data.Hash, usertext.Quote(given["sha256"]))
	}
	c.files.PointAtCopy(n, samples.CopyPath, arguments)
	shift, err := c.readNumber(given["shift"])
	if err != nil {
		return term{}, argumentError(literal.Empirical, "shift", err)
	}
	return derive(model.Law, shift.uses, func(point *cursor) (param.Value, error) {
		by, err := shift.at(point)
		switch {
		case err != nil:
			return param.Value{}, argumentError(literal.Empirical, "shift", err)
		case by.Number < 0:
			return param.Value{}, fmt.Errorf("empirical: shift must be 0 or more, not %s", by.Text)
		}
		return param.Empirical(samples.FileName, column, samples.Data, by.Number), nil
	})
}
