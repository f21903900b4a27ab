// Package reproduce chooses and loads the items of the built-in papers, compares their results with
// what the papers print, and writes index.html.
//
// It may import the rest of internal/present and the levels below it, and is given its models by the caller.
package reproduce

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/experiments/papers"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
)

// A Paper is a folder's paper.yaml.
type Paper struct {
	Name    string `yaml:"-"`
	Authors string `yaml:"authors"`
	Year    int    `yaml:"year"`
	Title   string `yaml:"title"`
	// Summary gives the system and the paper's notation.
	Summary string `yaml:"summary"`
	// Items are in the paper's order. An experiment file that is not among them only serves a claim.
	Items            []string `yaml:"items"`
	comparison.Terms `yaml:",inline"`
}

// An Item is one table or figure.
type Item struct {
	// Name is PAPER/ITEM.
	Name  string
	Paper *Paper
	Sheet *comparison.Sheet
}

// Items lists every item, paper by paper.
func Items() ([]Item, error) {
	folders, err := fs.ReadDir(papers.Files(), ".")
	if err != nil {
		return nil, err
	}
	var items []Item
	for _, folder := range folders {
		paper, err := decode[Paper](path.Join(folder.Name(), "paper.yaml"))
		if err != nil {
			return nil, err
		}
		paper.Name = folder.Name()
		for _, name := range paper.Items {
			item := Item{Name: path.Join(paper.Name, name), Paper: paper}
			if item.Sheet, err = decode[comparison.Sheet](item.Name + ".printed.yaml"); err != nil {
				return nil, err
			}
			item.Sheet.Inherit(paper.Terms)
			items = append(items, item)
		}
	}
	return items, nil
}

func decode[T any](name string) (*T, error) {
	content, err := fs.ReadFile(papers.Files(), name)
	if err != nil {
		return nil, err
	}
	return comparison.Decode[T](name, content)
}

// Source returns an experiment file, by PAPER/ITEM.
func Source(name string) ([]byte, error) { return fs.ReadFile(papers.Files(), name+".yaml") }

// Choose keeps the items that are named, or whose paper is. Without names it keeps all.
func Choose(items []Item, names []string) ([]Item, error) {
	if len(names) == 0 {
		return items, nil
	}
	var known, wanted []string
	for _, item := range items {
		known = append(known, item.Paper.Name, item.Name)
	}
	for _, typed := range names {
		name := strings.TrimSuffix(strings.ReplaceAll(strings.ToLower(typed), `\`, "/"), "/")
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("there is no paper or item %s; %s", usertext.Quote(typed), hint(name, known))
		}
		wanted = append(wanted, name)
	}
	return slices.DeleteFunc(slices.Clone(items), func(item Item) bool {
		return !slices.Contains(wanted, item.Name) && !slices.Contains(wanted, item.Paper.Name)
	}), nil
}

func hint(name string, known []string) string {
	const list = `"forksweep reproduce --list" names them all`
	closest, ok := usertext.Closest(name, known)
	if i := slices.IndexFunc(known, func(k string) bool { return strings.Contains(k, name) }); !ok && i >= 0 {
		closest, ok = known[i], true
	}
	if !ok {
		return list
	}
	return fmt.Sprintf("did you mean %s? %s", closest, list)
}
