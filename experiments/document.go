package experiments

import (
	"maps"
	"regexp"
	"slices"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

const seedName = "seed"

// fileKeys are the keys at the top of a file, in the order in which they are saved.
var fileKeys = []string{"name", "model", "params", "points", "grid", "where", "compute", "precision", "confidence",
	"quantiles", "max_jobs", "replications", "jobs", "warmup", "control_variates", "common_random_numbers", seedName, "plots"}

// A document is an experiment as it was typed, with the overrides applied.
type document struct {
	// at is the file as a whole.
	at     place
	schema *param.Schema
	// settings holds the top keys other than those that define names.
	settings     fields
	params, grid fields
	table        table
	// displaced holds the words of the values that overrides replaced.
	displaced words
	// dropped lists the free names that only those values used.
	dropped []string
	notes   *warnings
}

func newDocument(root *node, arguments []string, models *model.Registry, notes *warnings) (*document, error) {
	if root.kind == textNode && isTableName(root.at.name) {
		return nil, place{source: root.at.source}.errorf("this is a table, not an experiment file: give it as points=FILE, or in a law as empirical(file=FILE)")
	}
	top, err := root.mapping("the file")
	if err != nil {
		return nil, err
	}
	d := &document{at: place{source: root.at.source}, settings: top, displaced: words{}, notes: notes}
	d.settings.take("$schema") // for editors
	settings, names, err := parseOverrides(arguments, notes)
	if err != nil {
		return nil, err
	}
	for _, f := range settings {
		d.overrideSetting(f)
	}
	if err := d.findModel(models); err != nil {
		return nil, err
	}
	if err := d.readNames(names); err != nil {
		return nil, err
	}
	for _, f := range names {
		if err := d.overrideName(f); err != nil {
			return nil, err
		}
	}
	d.dropOrphans()
	return d, d.checkNames()
}

func (d *document) findModel(models *model.Registry) error {
	n := d.settings.get("model")
	if n == nil {
		if err := d.settings.allowOnly("the file", fileKeys); err != nil {
			return err
		}
		return d.at.errorf(`no model is named: add "model: NAME" to the file or model=NAME to the command; %s`, usertext.Hint("", models.Names()))
	}
	text, err := n.scalar("model")
	if err != nil {
		return err
	}
	name, ok := usertext.Match(text, models.Names())
	if !ok {
		return n.at.errorf("there is no model %s; %s", usertext.Quote(text), usertext.Hint(text, models.Names()))
	}
	m, _ := models.Lookup(name)
	if d.schema, err = param.NewSchema(m); err != nil {
		return err
	}
	for _, f := range d.settings {
		if _, isParam := d.schema.Index(f.key); isParam && !slices.Contains(fileKeys, f.key) {
			return f.at.errorf("%s is a parameter: indent it under params, or under grid to sweep it", f.key)
		}
	}
	return d.settings.allowOnly("the file", fileKeys)
}

// readNames takes params, grid, seed and points out of the settings.
func (d *document) readNames(overrides fields) (err error) {
	if n := d.settings.take("params"); n != nil {
		if d.params, err = n.mapping("params"); err != nil {
			return err
		}
	}
	if n := d.settings.take("grid"); n != nil {
		if d.grid, err = n.mapping("grid"); err != nil {
			return err
		}
	}
	if i := d.settings.find(seedName); i >= 0 {
		if seed := d.settings[i]; seed.value.kind == textNode && !isRange(seed.value) {
			d.params = append(d.params, seed)
		} else {
			d.grid = append(d.grid, seed)
		}
		d.settings.take(seedName)
	}
	if n := d.settings.take("points"); n != nil {
		known := d.mentioned()
		for _, f := range overrides {
			known.collect(f.value)
		}
		if d.table, err = readTable(n, func(name string) bool { return known[name] || d.isBuiltIn(name) }, d.notes); err != nil {
			return err
		}
	}
	first := map[string]place{}
	for _, f := range d.names() {
		if at, twice := first[f.key]; twice {
			return f.at.errorf("%s is given twice: also at %v", usertext.Quote(f.key), at)
		}
		first[f.key] = f.at
	}
	return nil
}

// names lists every definition of a name. A column of the table has a list for its value.
func (d *document) names() fields { return slices.Concat(d.params, d.table.columns, d.grid) }

func (d *document) isBuiltIn(name string) bool {
	_, isParam := d.schema.Index(name)
	return isParam || name == seedName
}

// mentioned collects the words of every value and of the filter.
func (d *document) mentioned() words {
	w := words{}
	for _, f := range d.names() {
		w.collect(f.value)
	}
	w.collect(d.settings.get("where"))
	return w
}

func (d *document) isPlotted(name string) bool {
	w := words{}
	w.collect(d.settings.get("plots"))
	return w[name]
}

var freeNamePattern = regexp.MustCompile(`^[\pL_][\pL\pN_]{0,63}$`)

// checkNames finds mistyped names before their values are read, which could only mislead.
func (d *document) checkNames() error {
	names := d.names()
	if len(names) > maxNames {
		return names[maxNames].at.errorf("there are more names than the limit of %d", maxNames)
	}
	free := slices.DeleteFunc(slices.Clone(names), func(f field) bool { return d.isBuiltIn(f.key) })
	if len(free) == 0 {
		return nil
	}
	mentioned := d.mentioned()
	undefined := slices.DeleteFunc(slices.Sorted(maps.Keys(mentioned)), func(w string) bool { return names.find(w) >= 0 || d.isBuiltIn(w) })
	for _, f := range free {
		_, misspeltInUse := usertext.Closest(f.key, undefined)
		switch {
		case slices.Contains(fileKeys, f.key) && mentioned[f.key]:
			return f.at.errorf("%s is a key of the file, and cannot be a free name too: choose another", f.key)
		case slices.Contains(fileKeys, f.key):
			return f.at.errorf("%s is a key of the file, not a parameter: it stands at the top, not indented, and holds for every point", f.key)
		case slices.Contains(param.SummaryColumns, f.key):
			return f.at.errorf("%s is a column of the summary, and cannot be a free name too: choose another", f.key)
		case !freeNamePattern.MatchString(f.key), !mentioned[f.key] && !misspeltInUse && !d.isPlotted(f.key):
			return d.unknownName(f.key, f.at)
		}
	}
	return nil
}

func (d *document) unknownName(name string, at place) error {
	choices := []string{}
	for _, p := range d.schema.Params {
		choices = append(choices, p.Name)
	}
	others := slices.Clone(fileKeys)
	for _, f := range d.names() {
		if f.key != name && at.override {
			others = append(others, f.key)
		}
	}
	mend, near := suggest(name, slices.Concat(choices, others))
	if !near {
		mend = usertext.Hint(name, choices)
		if d.table.file != "" && d.table.columns.find(name) >= 0 {
			mend += `; a column named "remarks" is ignored, and one of text may label a plot's colors`
		}
	}
	return at.errorf("%s is not a parameter of model %s, and no expression uses it; %s", usertext.Quote(name), d.schema.Name, mend)
}
