package experiments

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/formula"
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
		if derived := len(v.uses) > 0 && d.isPlotted(v.name); !c.isUsed(v) && !derived && !c.isLabel(v) {
			return nil, d.unknownName(v.name, v.at)
		}
	}
	c.findLoadFree()
	return c, nil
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

func (c *compiler) compileFilter() error {
	n := c.document.settings.get("where")
	if n == nil || n.kind == emptyNode {
		return nil
	}
	if n.kind == listNode {
		return n.at.errorf(`where is one condition, not a list: join several with "and" or "or"`)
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

// isLabel tells a column that names the listed points from a mistyped parameter.
func (c *compiler) isLabel(v *variable) bool {
	_, mistyped := usertext.Closest(v.name, c.names[:c.seedSlot()+1])
	return v.mayLabel && v.typ == model.Text && !mistyped
}

func (c *compiler) isUsed(v *variable) bool {
	return c.filter != nil && slices.Contains(c.filter.Uses, v.slot) ||
		slices.ContainsFunc(c.variables, func(user *variable) bool { return slices.Contains(user.uses, v.slot) })
}

func isNumeric(t model.Type) bool { return t == model.Int || t == model.Float }
