package reproduce

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
	"github.com/forksweep/forksweep/model"
)

// A Plan is the chosen items, with the experiments that they need.
type Plan struct {
	// Sweeps are for the coordinator. Each has the folder PAPER/ITEM under the plan's own.
	Sweeps []coordinator.Sweep

	dir       string
	items     []Item
	overrides []string
	loaded    map[string]coordinator.Sweep
}

// NewPlan loads the items' experiments with the KEY=VALUE overrides. It writes nothing.
func NewPlan(items []Item, overrides []string, models *model.Registry, dir string) (*Plan, error) {
	p := &Plan{dir: dir, items: items, overrides: overrides, loaded: map[string]coordinator.Sweep{}}
	for _, item := range items {
		for _, name := range item.experiments() {
			if _, done := p.loaded[name]; done {
				continue
			}
			source, err := Source(name)
			if err != nil {
				return nil, err
			}
			e, err := experiments.Parse(name+".yaml", source, overrides, models)
			if err == nil {
				err = checkOneSeed(e)
			}
			if err != nil && !strings.HasPrefix(err.Error(), name) {
				err = fmt.Errorf("%s: %w", name, err) // an override may suit some items and not others
			}
			if err != nil {
				return nil, err
			}
			p.loaded[name] = coordinator.Sweep{Experiment: e, Dir: filepath.Join(dir, filepath.FromSlash(name))}
			p.Sweeps = append(p.Sweeps, p.loaded[name])
		}
	}
	return p, nil
}

// experiments names the item's own, and then those that its sheet uses.
func (item Item) experiments() []string {
	names := []string{item.Name}
	for _, used := range item.Sheet.Uses {
		names = append(names, path.Join(item.Paper.Name, used))
	}
	return names
}

func checkOneSeed(e *experiments.Experiment) error {
	seeds := map[int64]bool{}
	for point, err := range e.Points() {
		if err != nil {
			return err
		}
		if seeds[point.Seed] = true; len(seeds) > 1 {
			return &experiments.Error{Cause: "a printed cell is compared with one value, so give one seed at a time"}
		}
	}
	return nil
}

// harmless are the overrides that leave every row of a summary in its place, with a sound estimate.
var harmless = []string{"precision", "seed", "confidence", "control_variates", "common_random_numbers", "quantiles", "plots", "name"}

// altered reports whether the experiments may no longer be the papers'.
func (p *Plan) altered() bool {
	return slices.ContainsFunc(p.overrides, func(override string) bool {
		key, _, _ := strings.Cut(override, "=")
		return !slices.Contains(harmless, usertext.Fold(key))
	})
}

// A Finding is an item with our values beside the paper's.
type Finding struct {
	Item
	*comparison.Outcome
}

// Compare reads the summaries that the coordinator has written.
func (p *Plan) Compare(ctx context.Context) ([]Finding, error) {
	missing := comparison.Disagrees
	if p.altered() {
		missing = comparison.Skipped
	}
	var findings []Finding
	for _, item := range p.items {
		data := map[string]*comparison.Data{}
		for i, name := range item.experiments() {
			key := path.Base(name)
			if i == 0 {
				key = ""
			}
			var err error
			if data[key], err = comparison.ReadData(p.loaded[name].Dir); err != nil {
				return nil, err
			}
		}
		outcome, err := item.Sheet.Compare(data, missing)
		if err != nil {
			return nil, fmt.Errorf("%s.printed.yaml: %w", item.Name, err)
		}
		findings = append(findings, Finding{item, outcome})
	}
	return findings, ctx.Err()
}

// A Tally counts verdicts.
type Tally struct{ Agrees, Errata, Disagrees, Skipped int64 }

// Count tallies the cells and claims of findings.
func Count(findings ...Finding) (t Tally) {
	counters := map[comparison.Verdict]*int64{
		comparison.Agrees: &t.Agrees, comparison.Erratum: &t.Errata, comparison.Disagrees: &t.Disagrees, comparison.Skipped: &t.Skipped,
	}
	for _, f := range findings {
		for _, r := range f.Results() {
			*counters[r.Verdict]++
		}
	}
	return t
}

// Total is the number of cells and claims.
func (t Tally) Total() int64 { return t.Agrees + t.Errata + t.Disagrees + t.Skipped }
