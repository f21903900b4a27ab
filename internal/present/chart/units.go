package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
)

// A Unit is what an axis counts in. One without a Suffix changes nothing.
type Unit struct {
	// Suffix follows each tick's number: " ms".
	Suffix  string
	Convert func(float64) float64
}

// ConvertX puts the x axis, and all that is placed along it, into a unit.
func (c *Chart) ConvertX(u Unit) {
	if u.Suffix == "" {
		return
	}
	c.X.convert(u)
	for _, panel := range c.Panels {
		for i, gap := range panel.Gaps {
			panel.Gaps[i].X = u.Convert(gap.X)
		}
		for _, series := range panel.Series {
			for i, point := range series.Points {
				series.Points[i].X = u.Convert(point.X)
			}
		}
	}
}

// ConvertY puts a panel's y axis and values into a unit.
func (p *Panel) ConvertY(u Unit) {
	if u.Suffix == "" {
		return
	}
	p.Y.convert(u)
	for _, series := range p.Series {
		for i := range series.Points {
			point := &series.Points[i]
			point.Y, point.Low, point.High = u.Convert(point.Y), u.Convert(point.Low), u.Convert(point.High)
		}
	}
}

func (a *Axis) convert(u Unit) {
	a.Suffix, a.Min, a.Max, a.Values = u.Suffix, u.Convert(a.Min), u.Convert(a.Max), slices.Clone(a.Values)
	for i, value := range a.Values {
		a.Values[i] = u.Convert(value)
	}
	a.Whole = len(a.Values) > 0 && !slices.ContainsFunc(a.Values, func(x float64) bool { return x != math.Trunc(x) })
}

// withSuffix puts the axis's unit after each label. A second "^" ends a raised exponent.
func (a Axis) withSuffix(ticks []plot.Tick) []plot.Tick {
	for i, tick := range ticks {
		if _, exponent, _ := splitTick(tick.Label); exponent != "" && a.Suffix != "" {
			ticks[i].Label += "^" + a.Suffix
		} else if !tick.IsMinor() {
			ticks[i].Label += a.Suffix
		}
	}
	return ticks
}
