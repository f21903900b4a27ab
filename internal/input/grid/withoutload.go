package grid

import (
	"slices"

	"github.com/forksweep/forksweep/internal/engine/param"
)

// WithoutLoad returns the point that a point's load-free rows belong to. Its load and arrival_rate
// are absent, and so are the free names that have no bearing on its other parameters.
func (g *Grid) WithoutLoad(p Point) Point {
	p.Params, p.Free = p.Params.WithoutLoad(), slices.Clone(p.Free)
	for i, v := range g.free() {
		if !v.loadFree {
			p.Free[i] = param.Value{}
		}
	}
	// If the model refuses the placeholder load, the point keeps its original system.
	if system, err := p.Params.System(); err == nil {
		p.System = system
	}
	p.ID = param.PointID(p.Params, p.Seed, g.names[g.seedSlot()+1:], p.Free).String()
	return p
}

// findLoadFree marks what a load-free point keeps: whatever feeds the seed or a parameter other
// than the load, and the free names that follow from those alone.
func (c *Compiler) findLoadFree() {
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
			v.loadFree = v.loadFree || follows && v.dimension == paramsDimension
		}
	}
}
