package experiments

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/formula"
	"github.com/forksweep/forksweep/internal/param"
	"github.com/forksweep/forksweep/internal/usertext"
	"github.com/forksweep/forksweep/model"
)

// A compiler turns a document's names into a sweep. Each value is read once, however many points share it.
type compiler struct {
	*sweep
	document *document
	files    *dataFiles
	notes    *warnings
	// entries holds each variable's values as typed.
	entries map[*variable][]entry
	// done holds the outcome of each variable that is compiled, and typing those that are under way.
	done   map[*variable]error
	typing []*variable
	// formulas counts the values that were more than a plain number.
	formulas int
}

// An entry is one value, or a range of them.
type entry struct {
	source *node
	span   *span
}

func compile(d *document, files *dataFiles, notes *warnings) (*compiler, error) {
	c := &compiler{sweep: newSweep(d), document: d, files: files, notes: notes, entries: map[*variable][]entry{}, done: map[*variable]error{}}
	if err := c.layOut(); err != nil {
		return nil, err
	}
	for _, v := range c.variables {
		if err := c.compileVariable(v); err != nil {
			return nil, err
		}
	}
	if err := c.compileFilter(); err != nil {
		return nil, err
	}
	for _, v := range c.free() {
		if !c.isUsed(v) && (len(v.uses) == 0 || !d.isPlotted(v.name)) {
			return nil, d.unknownName(v.name, v.at)
		}
	}
	c.findLoadFree()
	return c, nil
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
	for _, item := range items {
		e := entry{source: item}
		if length++; isRange(item) && (v.param == nil || v.typ != model.Text) {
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

// compileVariable makes a variable's cells. An expression that uses a free name needs its type,
// and so has it compiled first.
func (c *compiler) compileVariable(v *variable) error {
	if err, done := c.done[v]; done {
		return err
	}
	if i := slices.Index(c.typing, v); i >= 0 {
		return cycleError(c.typing[i:])
	}
	c.typing = append(c.typing, v)
	err := c.compileCells(v)
	c.typing, c.done[v] = c.typing[:len(c.typing)-1], err
	delete(c.entries, v)
	return err
}

func cycleError(cycle []*variable) error {
	var names []string
	at, derived := cycle[0].at, ""
	for _, v := range slices.Backward(cycle) {
		if v.cells != nil || v.param == nil {
			at = v.at
		} else if v.name == param.Load || v.name == param.ArrivalRate {
			derived = "; " + v.name + " follows from all the other parameters, unless it is the one that is given"
		}
		names = slices.Insert(names, 0, v.name)
	}
	return at.errorf("these depend on each other: %s → %s%s", strings.Join(names, " → "), names[0], derived)
}

func (c *compiler) compileCells(v *variable) error {
	entries, known := c.entries[v], map[spelling]cell{}
	v.cells = slices.Grow(v.cells, c.sizes[v.dimension]*min(len(entries), 1))
	for _, e := range entries {
		for i := 0; e.span != nil && i < e.span.length; i++ {
			if err := c.add(v, e.source, numberTerm(e.span.at(i))); err != nil {
				return err
			}
		}
		key := e.source.spelling()
		repeated, isKnown := known[key]
		switch {
		case e.span != nil:
		case e.source.kind == emptyNode && v.dimension == listed && v.param != nil:
			v.cells = append(v.cells, cell{source: e.source})
		case isKnown:
			repeated.source = e.source
			v.cells = append(v.cells, repeated)
		default:
			t, err := c.read(v, e.source)
			if err != nil {
				return e.source.at.blame(v.name, err)
			}
			if err := c.add(v, e.source, t); err != nil {
				return err
			}
			if e.source.kind == textNode {
				known[key] = v.cells[len(v.cells)-1]
			}
		}
	}
	if v.dimension > listed {
		c.dropRepeats(v, len(entries) == 1)
	}
	return nil
}

// add appends a cell. A constant that is refused is an error now, unless the filter may yet leave it out.
func (c *compiler) add(v *variable, source *node, t term) error {
	if v.param == nil {
		if err := v.widen(t.typ, source); err != nil {
			return err
		}
	}
	for _, slot := range t.uses {
		if !slices.Contains(v.uses, slot) {
			v.uses = append(v.uses, slot)
		}
	}
	if s, compute := c.sweep, t.compute; compute != nil {
		v.cells = append(v.cells, cell{source: source, compute: func(at *cursor) (param.Value, error) {
			value, err := compute(at)
			if err != nil {
				return param.Value{}, err
			}
			return s.conform(v, value)
		}})
		return nil
	}
	value, err := c.conform(v, t.value)
	if filter := c.document.settings.get("where"); err != nil && (filter == nil || filter.kind == emptyNode || !isNumeric(value.Type)) {
		return source.at.blame(v.name, withCommaHint(source, err))
	}
	made := cell{value: value, source: source}
	if err != nil {
		made.compute = refusal(value, withCommaHint(source, err))
	}
	v.cells = append(v.cells, made)
	return nil
}

func refusal(value param.Value, err error) func(*cursor) (param.Value, error) {
	return func(*cursor) (param.Value, error) { return value, err }
}

func withCommaHint(n *node, err error) error {
	if n.beforeDigits && n.text == "0" {
		return fmt.Errorf("%w; a comma separates values, so write decimals with a point", err)
	}
	return err
}

// widen makes a free name's type hold one more value.
func (v *variable) widen(t model.Type, source *node) error {
	switch {
	case len(v.cells) == 0 || v.typ == t:
		v.typ = t
	case isNumeric(v.typ) && isNumeric(t):
		v.typ = model.Float
	default:
		first := v.cells[0].source
		return source.at.errorf("%s: %s is %s, but %s at %v is %s: a free name has one type", v.name,
			usertext.Quote(source.text), param.TypeName(t), usertext.Quote(first.text), first.at, param.TypeName(v.typ))
	}
	return nil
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

func (c *compiler) compileFilter() error {
	n := c.document.settings.get("where")
	if n == nil || n.kind == emptyNode {
		return nil
	}
	text, err := n.scalar("where")
	if err != nil {
		return err
	}
	if c.filter, err = formula.Compile(text, c.scope); err == nil && c.filter.Type != model.Bool {
		err = errors.New("it must be a condition, such as servers * load < 12")
	}
	c.filterAt = n.at
	return n.at.blame("where", err)
}

// scope finds a name for an expression.
func (c *compiler) scope(name string) (formula.Variable, error) {
	v := c.find(name)
	if v == nil {
		return formula.Variable{}, c.undefined(name)
	}
	if v.param == nil {
		err := c.compileVariable(v)
		return formula.Variable{Slot: v.slot, Type: v.typ}, err
	}
	found := formula.Variable{Slot: v.slot, Type: v.typ, Canonical: func(text string) (string, error) {
		value, err := c.constant(v, newText(v.at, text))
		return value.Text, err
	}}
	switch v.typ {
	case model.Law, model.Count:
		found.Type = model.Float
	case model.Text, model.List, model.Lists:
		found.Type = model.Text
	default:
		found.Canonical = nil
	}
	return found, nil
}

func (c *compiler) undefined(name string) error {
	for _, v := range c.variables {
		if v.param == nil {
			continue
		}
		for _, choice := range v.param.Choices {
			if first, _, _ := strings.Cut(choice, "-"); first == name {
				return fmt.Errorf("%s is not defined; text needs quotes, as in %s == %q", usertext.Quote(name), v.name, choice)
			}
		}
	}
	return fmt.Errorf("%s is not defined; %s", usertext.Quote(name), usertext.Hint(name, c.names))
}

// constant reads one value of a variable that must not depend on the point.
func (c *compiler) constant(v *variable, n *node) (param.Value, error) {
	t, err := c.read(v, n)
	switch {
	case err != nil:
		return param.Value{}, err
	case t.compute != nil:
		return param.Value{}, fmt.Errorf("%s must not depend on other names", usertext.Quote(n.text))
	}
	return c.conform(v, t.value)
}

func (c *compiler) isUsed(v *variable) bool {
	return c.filter != nil && slices.Contains(c.filter.Uses, v.slot) ||
		slices.ContainsFunc(c.variables, func(user *variable) bool { return slices.Contains(user.uses, v.slot) })
}

// findLoadFree marks what a load-free point keeps: whatever feeds the seed or a parameter other
// than the load, and the free names that follow from those alone.
func (c *compiler) findLoadFree() {
	var keep func(v *variable)
	keep = func(v *variable) {
		if !v.loadFree && !c.isLoad(v.slot) {
			v.loadFree = true
			for _, slot := range v.uses {
				keep(c.variables[slot])
			}
		}
	}
	for _, v := range c.variables[:c.seedSlot()+1] {
		keep(v)
	}
	for range c.free() {
		for _, v := range c.free() {
			follows := len(v.uses) > 0 && !slices.ContainsFunc(v.uses, func(slot int) bool { return !c.variables[slot].loadFree })
			v.loadFree = v.loadFree || follows && v.dimension == fixed
		}
	}
}

func isNumeric(t model.Type) bool { return t == model.Int || t == model.Float }
