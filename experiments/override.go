package experiments

import (
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// rivals lists what an override displaces besides its own key.
var rivals = map[string][]string{
	param.Load:        {param.ArrivalRate},
	param.ArrivalRate: {param.Load},
	"precision":       {"replications", "jobs"},
	"replications":    {"precision"},
	"jobs":            {"precision"},
}

// clearable are the keys that an empty override removes. For any other it is more likely a shell
// variable that was not set.
var clearable = []string{"where", "quantiles", "plots", "points"}

// parseOverrides sorts KEY=VALUE arguments into those of settings and those of names.
func parseOverrides(arguments []string, notes *warnings) (settings, names fields, err error) {
	var all fields
	for _, argument := range arguments {
		f, err := parseOverride(argument)
		if err != nil {
			return nil, nil, err
		}
		if earlier := all.take(f.key); earlier != nil {
			notes.add(f.at, "this replaces %v", earlier.at)
		}
		if all = append(all, f); len(all) > maxNames {
			return nil, nil, f.at.errorf("there are more overrides than the limit of %d", maxNames)
		}
	}
	for _, f := range all {
		if f.key != seedName && slices.Contains(fileKeys, f.key) {
			settings = append(settings, f)
		} else {
			names = append(names, f)
		}
	}
	return settings, names, nil
}

func parseOverride(argument string) (field, error) {
	at := place{source: &source{name: "argument " + usertext.Quote(argument), dir: ".", override: true}}
	key, text, found := strings.Cut(usertext.PlainSpaces(strings.ToValidUTF8(argument, "\ufffd")), "=")
	f := field{key: usertext.Fold(key), at: at, value: newText(at, text)}
	switch {
	case len(argument) > maxFileBytes:
		return f, at.errorf("the argument is longer than the limit of %d bytes", maxFileBytes)
	case !found || f.key == "":
		return f, at.errorf("expected KEY=VALUE, with no space around the = or, unless in quotes, inside the value")
	case f.key == "params" || f.key == "grid" || strings.HasPrefix(f.key, "params.") || strings.HasPrefix(f.key, "grid."):
		return f, at.errorf("override a name by itself, as in load=0.5 or load=0.5,0.8")
	case f.value.kind == emptyNode && !slices.Contains(clearable, f.key):
		return f, at.errorf("%s has no value", f.key)
	case f.key != "name" && (strings.HasPrefix(f.value.text, "{") || strings.HasPrefix(f.value.text, "[{")):
		var err error
		f.value, err = parseYAML(at.source, f.value.text)
		return f, err
	}
	return f, nil
}

// displace removes a key, and its rivals unless they are overrides too.
func (d *document) displace(from *fields, key string) {
	d.displaced.collect(from.take(key))
	for _, rival := range rivals[key] {
		if i := from.find(rival); i >= 0 && !(*from)[i].at.override {
			d.displaced.collect(from.take(rival))
		}
	}
}

func (d *document) overrideSetting(f field) {
	d.displace(&d.settings, f.key)
	d.settings = append(d.settings, f)
}

func (d *document) overrideName(f field) error {
	values, err := f.value.asList(f.key, d.takesLists(f.key))
	if err != nil {
		return err
	}
	// An axis keeps its place, and so the points their order.
	position := slices.IndexFunc(d.grid, func(axis field) bool { return axis.key == f.key || slices.Contains(rivals[f.key], axis.key) })
	for _, from := range []*fields{&d.params, &d.grid, &d.table.columns} {
		d.displace(from, f.key)
	}
	if len(values) == 1 && !isRange(values[0]) {
		f.value = values[0]
		d.params = append(d.params, f)
		return nil
	}
	if position < 0 || position > len(d.grid) {
		position = len(d.grid)
	}
	f.value = &node{at: f.at, kind: listNode, items: values}
	d.grid = slices.Insert(d.grid, position, f)
	return nil
}

func (d *document) takesLists(name string) bool {
	i, ok := d.schema.Index(name)
	return ok && (d.schema.Params[i].Type == model.List || d.schema.Params[i].Type == model.Lists)
}

// dropOrphans removes the file's free names whose every use an override has replaced.
func (d *document) dropOrphans() {
	for dropping := len(d.displaced) > 0; dropping; {
		dropping = false
		mentioned := d.mentioned()
		if d.settings.get("plots") != nil && d.settings.get("plots").at.override {
			mentioned.collect(d.settings.get("plots"))
		}
		for _, f := range d.names() {
			if d.displaced[f.key] && !mentioned[f.key] && !d.isBuiltIn(f.key) && !f.at.override {
				for _, from := range []*fields{&d.params, &d.grid, &d.table.columns} {
					d.displaced.collect(from.take(f.key))
				}
				d.notes.add(f.at, "%s is left out, since an override replaced what used it", f.key)
				d.dropped, dropping = append(d.dropped, f.key), true
			}
		}
	}
}
