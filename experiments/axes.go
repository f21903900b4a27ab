package experiments

import (
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// An entry is one value, or a range of them.
type entry struct {
	source *node
	span   *span
}

// layOut gives each variable its dimension, and counts the points before any value is made.
func (c *compiler) layOut() error {
	d := c.document
	for _, f := range d.params {
		c.entries[c.define(f, fixed)] = []entry{{source: f.value}}
	}
	if len(d.table.columns) > 0 {
		c.rows, c.sizes[listed], c.mayRepeat = d.table.rows, len(d.table.rows), true
	}
	for _, f := range d.table.columns {
		v := c.define(f, listed)
		v.mayLabel = d.isPlotted(v.name)
		for _, cell := range f.value.items {
			c.entries[v] = append(c.entries[v], entry{source: cell})
		}
	}
	points := float64(c.sizes[listed])
	for _, f := range d.grid {
		v := c.define(f, len(c.sizes))
		length, err := c.readAxis(v, f.value)
		if err != nil {
			return err
		}
		c.sizes = append(c.sizes, length)
		if points *= float64(length); points > maxPoints {
			return f.at.errorf("with %s the sweep has %.0f combinations, and the limit is %d, counted before the filter", f.key, points, maxPoints)
		}
	}
	return nil
}

func (c *compiler) define(f field, dimension int) *variable {
	v := c.find(f.key)
	v.at, v.dimension = f.at, dimension
	return v
}

func (c *compiler) readAxis(v *variable, n *node) (length int, _ error) {
	items, err := n.asList(v.name, c.document.takesLists(v.name))
	if err != nil {
		return 0, err
	}
	if len(items) == 0 {
		return 0, n.at.errorf("%s has no values", v.name)
	}
	isBare := func(item *node) bool { return item.kind == textNode && !strings.ContainsAny(item.text, "[:") }
	if v.typ == model.List && len(items) > 1 && !slices.ContainsFunc(items, func(item *node) bool { return !isBare(item) }) {
		c.notes.add(n.at, "%s: each number makes a point of its own; one list goes in brackets, under params or as %[1]s=[1,2], and lists of one are [[1], [2]]", v.name)
	}
	for _, item := range items {
		e := entry{source: item}
		if length++; isRange(item) && (v.param == nil || v.typ != model.Text) && !isLawAsMap(v, item) {
			s, err := parseRange(item)
			if err != nil {
				return 0, item.at.blame(v.name, err)
			}
			if !math.IsNaN(s.missed) {
				c.notes.add(item.at, "%s: the steps miss the end, %s, so the range stops at %s", v.name, param.FormatNumber(s.missed), param.FormatNumber(s.at(s.length-1)))
			}
			e.span, length = &s, length+s.length-1
		}
		if c.entries[v] = append(c.entries[v], e); length > maxAxis {
			return 0, item.at.errorf("%s has more values than the limit of %d", v.name, maxAxis)
		}
	}
	return length, nil
}

// dropRepeats keeps the first of an axis's equal constants. In a single range they are neighbours.
func (c *compiler) dropRepeats(v *variable, neighbours bool) {
	seen := map[string]bool{}
	v.cells = slices.DeleteFunc(v.cells, func(cell cell) bool {
		if cell.value.Absent() {
			c.mayRepeat = true
			return false
		}
		repeat := seen[cell.value.Key()]
		if neighbours {
			clear(seen)
		}
		seen[cell.value.Key()] = true
		return repeat
	})
	c.sizes[v.dimension] = len(v.cells)
}
