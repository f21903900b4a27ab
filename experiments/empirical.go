package experiments

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

var empiricalArguments = []string{"file", "column", "shift", "sha256"}

func (c *compiler) readEmpirical(n *node, arguments []argument) (term, error) {
	given := map[string]string{"shift": "0"}
	for _, a := range arguments {
		if !slices.Contains(empiricalArguments, a.name) {
			return term{}, fmt.Errorf("empirical has no argument %s; %s", usertext.Quote(a.name), usertext.Hint(a.name, empiricalArguments[:3]))
		}
		given[a.name] = usertext.Unquote(a.text)
	}
	if given["file"] == "" {
		return term{}, errors.New("empirical needs a file, as in " + empiricalExample)
	}
	column := strings.Join(strings.Fields(usertext.Verbatim(given["column"])), " ")
	samples, err := c.files.readColumn(resolvePath(n.at, given["file"]), column)
	if err != nil {
		return term{}, err
	}
	// The summary spells a law with its hash, so that the spelling names the same samples or none.
	if !strings.HasPrefix(samples.data.Hash, strings.ToLower(given["sha256"])) {
		return term{}, fmt.Errorf("the samples have changed: their sha256 starts with %.12s, not %s", samples.data.Hash, usertext.Quote(given["sha256"]))
	}
	c.files.respell(n, samples.copy, arguments)
	shift, err := c.readNumber(given["shift"])
	if err != nil {
		return term{}, argumentError(empirical, "shift", err)
	}
	return derive(model.Law, shift.uses, func(point *cursor) (param.Value, error) {
		by, err := shift.at(point)
		switch {
		case err != nil:
			return param.Value{}, argumentError(empirical, "shift", err)
		case by.Number < 0:
			return param.Value{}, fmt.Errorf("empirical: shift must be 0 or more, not %s", by.Text)
		}
		return param.Empirical(samples.name, column, samples.data, by.Number), nil
	})
}
