package comparison

import (
	"math"
	"slices"
)

// A samplingError is the uncertainty of one estimate.
type samplingError struct {
	// halfWidth is that of its confidence interval, and margin that of the wider one which verdicts
	// use: standardErrors standard errors.
	halfWidth, margin float64
}

// A quantity is a value with its derivative by each estimate behind it (the delta method). An estimate
// that is used twice cancels as it should. Different ones count as independent, which under common
// random numbers makes differences look less certain than they are.
type quantity struct {
	value  float64
	slopes []slope
}

type slope struct {
	by   *samplingError
	size float64
}

func constant(value float64) quantity { return quantity{value: value} }

func estimate(value float64, n *samplingError) quantity { return quantity{value, []slope{{n, 1}}} }

// derived has the given value, and the derivatives da by a and db by b.
func derived(value, da float64, a quantity, db float64, b quantity) quantity {
	q := constant(value)
	if math.IsInf(value, 0) {
		return q
	}
	for _, s := range a.slopes {
		q.slopes = append(q.slopes, slope{s.by, da * s.size})
	}
	for _, s := range b.slopes {
		if i := slices.IndexFunc(q.slopes, func(known slope) bool { return known.by == s.by }); i >= 0 {
			q.slopes[i].size += db * s.size
		} else {
			q.slopes = append(q.slopes, slope{s.by, db * s.size})
		}
	}
	return q
}

func (q quantity) halfWidth() (total float64) {
	for _, s := range q.slopes {
		total = math.Hypot(total, s.size*s.by.halfWidth)
	}
	return total
}

func (q quantity) margin() (total float64) {
	for _, s := range q.slopes {
		total = math.Hypot(total, s.size*s.by.margin)
	}
	return total
}

func subtract(a, b quantity) quantity { return derived(a.value-b.value, 1, a, -1, b) }

var operators = map[string]func(a, b quantity) quantity{
	"+": func(a, b quantity) quantity { return derived(a.value+b.value, 1, a, 1, b) },
	"-": subtract,
	"*": func(a, b quantity) quantity { return derived(a.value*b.value, b.value, a, a.value, b) },
	"/": func(a, b quantity) quantity {
		return derived(a.value/b.value, 1/b.value, a, -a.value/(b.value*b.value), b)
	},
	"^": func(a, b quantity) quantity {
		power := math.Pow(a.value, b.value)
		return derived(power, b.value*math.Pow(a.value, b.value-1), a, power*math.Log(a.value), b)
	},
}

// functions give a value and a derivative.
var functions = map[string]func(x float64) (float64, float64){
	"abs": func(x float64) (float64, float64) { return math.Abs(x), math.Copysign(1, x) },
	"log": func(x float64) (float64, float64) { return math.Log(x), 1 / x },
	"exp": func(x float64) (float64, float64) { return math.Exp(x), math.Exp(x) },
}
