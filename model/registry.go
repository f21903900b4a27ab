package model

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
)

// A Registry is a set of models, by name.
type Registry struct{ byName map[string]Model }

var validName = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,63}$`)

// NewRegistry checks the models' names and collects them.
func NewRegistry(models ...Model) (*Registry, error) {
	r := &Registry{byName: make(map[string]Model, len(models))}
	for _, m := range models {
		name := m.Describe().Name
		if !validName.MatchString(name) {
			return nil, fmt.Errorf(`model name %q: use up to 64 lower-case letters, digits, "-" and "_", starting with a letter`, name)
		}
		if _, taken := r.byName[name]; taken {
			return nil, fmt.Errorf("model name %q is used twice", name)
		}
		r.byName[name] = m
	}
	return r, nil
}

// Lookup finds a model.
func (r *Registry) Lookup(name string) (Model, bool) {
	m, ok := r.byName[name]
	return m, ok
}

// Names lists the models in alphabetical order.
func (r *Registry) Names() []string { return slices.Sorted(maps.Keys(r.byName)) }
