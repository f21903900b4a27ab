// Package comparison compares what a paper prints with the summaries of runs. It may import results
// and the levels below it.
//
// A sheet is the YAML file beside an item's experiment. It has the paper's table, the claims of its
// text, and for each an expression that gives our value:
//
//	value(method="simulation", load=0.5)  the one row that fits the selectors in force; +Inf if unstable
//	NAME, NAME(load=0.5)                  a definition, under more selectors
//	load                                  a parameter of the selected rows
//	+ - * / ^ abs log exp                 arithmetic, which carries intervals through
//	min, max (RANGE, x)                   the least or greatest x
//	argmin(RANGE, x)                      where x is least
//	first(RANGE, x)                       where x is first above 0
//	crossing(RANGE, x)                    where x rises through 0, by linear interpolation
//	rise(RANGE, x)                        the least step of x from one value to the next
//
// A RANGE is a parameter, with all its values or some: load, load <= 0.6. A list in place of both
// arguments ranges over the positions 1, 2, and so on: argmin([a, b, c]).
//
// Selectors name a parameter, "metric", "method", or "experiment" for one of those under "uses".
// The format is the project's own, and may change.
package comparison

import (
	"bytes"
	"fmt"
	"maps"

	"go.yaml.in/yaml/v4"
)

// Selectors give values by name, as text.
type Selectors map[string]string

func (s Selectors) with(more Selectors) Selectors {
	all := Selectors{}
	maps.Copy(all, s)
	maps.Copy(all, more)
	return all
}

// Terms are what the sheets of one paper may share.
type Terms struct {
	At Selectors `yaml:"at"`
	// Define gives names to expressions, and Errata to the reasons why a printed value is wrong.
	Define map[string]string `yaml:"define"`
	Errata map[string]string `yaml:"errata"`
}

// A Sheet is what a paper prints and says about one of its tables or figures.
type Sheet struct {
	Title   string `yaml:"title"`
	Caption string `yaml:"caption"`
	// Chosen says which parameters the paper leaves open.
	Chosen string `yaml:"chosen"`
	// Uses names the paper's other experiments that expressions select from.
	Uses   []string `yaml:"uses"`
	Terms  `yaml:",inline"`
	Table  Table   `yaml:"table"`
	Claims []Claim `yaml:"claims"`
}

// A Table is laid out as in the paper.
type Table struct {
	Keys    []Key    `yaml:"keys"`
	Columns []Column `yaml:"columns"`
	// Rows have a value for each key, and then for each column "PRINTED | RECOMPUTED", perhaps with
	// "| ERRATUM" after it, or "-" where the paper has no number.
	Rows [][]string `yaml:"rows"`
}

// A Key is a parameter that tells a table's rows apart.
type Key struct {
	Name string `yaml:"name"`
	Head string `yaml:"head"`
}

// A Check is what columns and claims have in common.
type Check struct {
	At   Selectors `yaml:"at"`
	Ours string    `yaml:"ours"`
	// Simulated is set where the paper's number comes from its own simulation.
	Simulated bool `yaml:"simulated"`
	// Erratum is a key of Terms.Errata.
	Erratum string `yaml:"erratum"`
}

// A Column is one quantity of a table. Neighbours of one Group share a heading.
type Column struct {
	Group string `yaml:"group"`
	Head  string `yaml:"head"`
	Check `yaml:",inline"`
}

// A Claim is something that the text says, as a number. Where the paper has the number only in a
// picture, Printed is empty and ours is compared with Recomputed.
type Claim struct {
	Says string `yaml:"says"`
	// Measure says in words what Ours computes.
	Measure    string `yaml:"measure"`
	Printed    string `yaml:"printed"`
	Recomputed string `yaml:"recomputed"`
	Check      `yaml:",inline"`
}

// Decode reads YAML into a Sheet, or into a type that holds Terms. An unknown key is an error.
func Decode[T any](name string, content []byte) (*T, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	decoder.KnownFields(true)
	var decoded T
	if err := decoder.Decode(&decoded); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &decoded, nil
}

// Inherit adds the terms that the sheet does not set itself.
func (s *Sheet) Inherit(shared Terms) {
	s.At, s.Define, s.Errata = shared.At.with(s.At), Selectors(shared.Define).with(s.Define), Selectors(shared.Errata).with(s.Errata)
}
