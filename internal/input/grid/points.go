package grid

import (
	"iter"
	"strings"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/model"
)

// A Point is one combination of values. It has the fields of experiments.Point.
type Point struct {
	ID     string
	Seed   int64
	Params param.Set
	Free   []param.Value
	System model.System
}

// Points yields the distinct points that pass the filter: the listed points in their order, and for
// each the grid, whose last axis varies fastest. It stops after an error, which is a *source.Error.
// It may be used again, and from several goroutines.
func (g *Grid) Points() iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		c, seen, found := newCursor(g), map[param.ID]struct{}{}, false
		for more := true; more; more = c.next() {
			passes, err := c.passes()
			if err == nil && !passes {
				continue
			}
			var point Point
			var id param.ID
			if err == nil {
				point, id, err = c.point()
			}
			if err != nil {
				yield(Point{}, c.withPoint(err))
				return
			}
			if c.mayRepeat {
				if _, repeat := seen[id]; repeat {
					continue
				}
				seen[id] = struct{}{}
			}
			if found = true; !yield(point, nil) {
				return
			}
		}
		if !found {
			yield(Point{}, c.filterPos.Errorf("where: no point passes the filter"))
		}
	}
}

func (c *cursor) passes() (bool, error) {
	if c.filter == nil {
		return true, nil
	}
	verdict, err := c.filter.Eval(c)
	return verdict.Number != 0, c.filterPos.Wrap("where", err)
}

func (c *cursor) point() (p Point, id param.ID, err error) {
	values, seed := make([]param.Value, len(c.variables)), c.seedSlot()
	if p.Params, err = c.params(values[:seed:seed]); err != nil {
		return p, id, err
	}
	for _, v := range c.variables[seed:] {
		if values[v.slot], err = c.value(v.slot); err != nil {
			return p, id, err
		}
		values[v.slot].Type = v.typ // a whole number among fractions is a Float too
	}
	if c.needsLoad && !p.Params.HasLoad() {
		return p, id, c.wholePoint().Errorf("model %s needs load or arrival_rate, such as load: 0.8; only heavy-traffic and light-traffic do without", c.schema.Name)
	}
	if p.System, err = p.Params.System(); err != nil {
		return p, id, c.wrapModelError(err)
	}
	p.Seed, p.Free = int64(values[seed].Number), values[seed+1:]
	id = param.PointID(p.Params, p.Seed, c.names[seed+1:], p.Free)
	p.ID = id.String()
	return p, id, c.checkLoad(p)
}

// suspectLoad is the least load that is more often a percentage without its sign than an overload.
const suspectLoad = 10

// checkLoad refuses "load: 80", unless the model may be stable at such a load, as with cancellation.
func (c *cursor) checkLoad(p Point) error {
	if c.load < 0 {
		return nil
	}
	load, cell := p.Params.Values[c.load], c.cell(c.load)
	if load.Number < suspectLoad || !cell.given() || cell.compute != nil || strings.Contains(cell.node.Text, "%") {
		return nil
	}
	servers := c.find("servers")
	withinServers := servers != nil && load.Number <= c.values[servers.slot].Number
	for _, metric := range p.System.Plan().Metrics {
		if metric.Stability != model.Unstable || withinServers && (metric.Saturation == 0 || metric.Saturation > 1) {
			return nil
		}
	}
	return cell.node.Pos.Errorf("load: %s is ambiguous, as load is a fraction and 1 keeps a server always busy: write %s or %[1]s%%, or for such an overload %[3]s%%",
		load.Text, param.FormatNumber(param.Tidy(load.Number/100)), param.FormatNumber(param.Tidy(load.Number*100)))
}

// withPoint says at which point an error arose.
func (c *cursor) withPoint(err error) error {
	located, ok := err.(*source.Error)
	if point := c.String(); ok && point != "" {
		named := *located
		named.Cause += " (at " + source.Printable(point) + ")"
		return &named
	}
	return err
}
