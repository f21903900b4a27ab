package comparison

import (
	"cmp"
	"math"
	"slices"
)

// A curve is an expression along a range, in rising order of x. It is never empty.
type curve []sample

type sample struct {
	x float64
	y quantity
}

var reductions = map[string]func(curve) (quantity, error){
	"min":      func(c curve) (quantity, error) { return slices.MinFunc(c, byValue).y, nil },
	"max":      func(c curve) (quantity, error) { return slices.MaxFunc(c, byValue).y, nil },
	"argmin":   curve.argmin,
	"first":    curve.first,
	"crossing": curve.crossing,
	"rise":     curve.rise,
}

func byValue(a, b sample) int { return cmp.Compare(a.y.value, b.y.value) }

// argmin's uncertainty reaches to the farthest x whose value is not significantly above the lowest.
func (c curve) argmin() (quantity, error) {
	lowest := slices.MinFunc(c, byValue)
	return position(lowest.x, func(width func(quantity) float64) (farthest float64) {
		for _, s := range c {
			if above := subtract(s.y, lowest.y); above.value < width(above) {
				farthest = max(farthest, math.Abs(s.x-lowest.x))
			}
		}
		return farthest
	}), nil
}

func (c curve) first() (quantity, error) {
	return c.locate("it is above 0 nowhere in the range", func(_, _, x, _ float64) float64 { return x })
}

func (c curve) crossing() (quantity, error) {
	if start := c[0].y; start.value > start.margin() {
		return quantity{}, unavailable("the curves have crossed before the range starts")
	}
	return c.locate("the curves do not cross in the range", func(x0, y0, x1, y1 float64) float64 {
		return x0 + (x1-x0)*y0/(y0-y1)
	})
}

// locate finds the first step that ends above 0, and an x within it. Its uncertainty is how far that x
// moves when the whole curve is shifted by its error; the slope between two noisy neighbours is too
// unreliable for the delta method. If a shifted curve stays below 0, the end of the range is used.
func (c curve) locate(nowhere string, within func(x0, y0, x1, y1 float64) float64) (quantity, error) {
	find := func(sign float64, width func(quantity) float64) (x float64, found bool) {
		y := func(s sample) float64 { return s.y.value + sign*width(s.y) }
		switch i := slices.IndexFunc(c, func(s sample) bool { return y(s) > 0 }); i {
		case -1:
			return c[len(c)-1].x, false
		case 0:
			return c[0].x, true
		default:
			return within(c[i-1].x, y(c[i-1]), c[i].x, y(c[i])), true
		}
	}
	if _, possible := find(1, quantity.margin); !possible {
		return quantity{}, unavailable(nowhere)
	}
	x, _ := find(0, quantity.margin)
	return position(x, func(width func(quantity) float64) float64 {
		early, _ := find(1, width)
		late, _ := find(-1, width)
		return max(x-early, late-x)
	}), nil
}

// position is a place on the x axis, with how far it may move for each measure of the curve's noise.
func position(x float64, moves func(width func(quantity) float64) float64) quantity {
	return estimate(x, &samplingError{halfWidth: moves(quantity.halfWidth), margin: moves(quantity.margin)})
}

func (c curve) rise() (quantity, error) {
	var steps curve
	for i, s := range c[1:] {
		// Two unstable neighbours make no step.
		if step := subtract(s.y, c[i].y); !math.IsNaN(step.value) {
			steps = append(steps, sample{s.x, step})
		}
	}
	if steps == nil {
		return quantity{}, unavailable("the range has no two values to compare")
	}
	return slices.MinFunc(steps, byValue).y, nil
}
