package cli_test

import (
	"os"

	"github.com/forksweep/forksweep/cli"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
)

// quorum is the built-in fork-join model with the defaults of a store that reads 2 of 3 replicas.
// Package model shows a model written from scratch.
type quorum struct{ model.Open }

func (q quorum) Describe() model.Description {
	d := q.Open.Describe()
	d.Name, d.Summary = "quorum", "reads that wait for 2 of 3 replicas"
	defaults := map[string]string{"servers": "3", "need": "2"}
	var params []model.Param
	for _, p := range d.Params {
		if text, changed := defaults[p.Name]; changed {
			p.Default, p.DefaultFrom = text, ""
		}
		params = append(params, p)
	}
	d.Params = params
	return d
}

// This program has every command of forksweep, and one more model. Main exits, so it comes last.
func ExampleMain() {
	os.Args = []string{"quorum", "plan", "model=quorum", "load=0.5,0.8"} // in place of a real command line
	cli.Main(quorum{forkjoin.Model.(model.Open)})
}
