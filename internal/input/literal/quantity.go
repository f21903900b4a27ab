package literal

import (
	"errors"
	"fmt"
	"math"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/formula"
	"github.com/forksweep/forksweep/internal/input/unit"
)

// A Quantity is a constant that may have a unit.
type Quantity struct {
	// Value is in seconds, if it has a dimension.
	Value float64
	formula.Measure
	// Typed and Unit are the two parts of a single number with a unit. Any other has the zero Unit.
	Typed float64
	Unit  unit.Unit
}

// ParseNumberWithUnit reads a single number with a unit, such as 10ms. It fails with
// usertext.ErrNotNumber for anything else, and so for 2/s where s is a name.
func ParseNumberWithUnit(text string, isName formula.IsName) (Quantity, error) {
	digits, u, ok := unit.Split(text)
	if !ok || u.Dimension < 0 && !formula.HasUnit(text, isName) {
		return Quantity{}, usertext.ErrNotNumber
	}
	n, err := usertext.ParseNumber(digits, usertext.NoMark)
	q := Quantity{Value: u.ToSeconds(n.Value), Measure: formula.Measure{Dimension: u.Dimension}, Typed: n.Value, Unit: u}
	if err == nil && math.IsInf(q.Value, 0) {
		err = fmt.Errorf("%s is too large for a 64-bit number", usertext.Quote(text))
	}
	return q, err
}

// ParseQuantity reads a number, or an expression without names. It reads units too, unless isName is nil.
func ParseQuantity(text string, isName formula.IsName) (Quantity, error) {
	if isName == nil || !formula.HasUnit(text, isName) {
		n, err := parseConstant(text)
		return Quantity{Value: n.Value, Measure: formula.Measure{BareZero: n.Value == 0}}, err
	}
	if q, err := ParseNumberWithUnit(text, isName); !errors.Is(err, usertext.ErrNotNumber) {
		return q, err
	}
	f, err := formula.CompileWithUnits(text, func(string) (formula.Variable, error) { return formula.Variable{}, errNotConstant }, isName)
	if err != nil {
		return Quantity{}, err
	}
	if !IsNumeric(f.Type) {
		return Quantity{}, NotNumber(text)
	}
	v, err := f.Eval(nil)
	return Quantity{Value: v.Number, Measure: f.Measure}, err
}

// rangeUnits holds the numbers of a range with their units.
type rangeUnits struct {
	isName         formula.IsName
	from, to, step Quantity
	// measure is that of the values. shared is the one unit that the numbers have, if there is one.
	measure formula.Measure
	shared  unit.Unit
}

// settle checks that the numbers' dimensions agree, and puts the numbers into the bounds. Those of one unit
// stay in it, so that each value of 10/min:60/min:10/min is what it would be if typed alone.
func (r *rangeUnits) settle(b *bounds, hasStep bool) error {
	b.from, b.to, b.step, b.hasStep = r.from.Value, r.to.Value, r.step.Value, hasStep
	parts, into := []Quantity{r.from, r.to}, []*float64{&b.from, &b.to, &b.step}
	if hasStep && !b.log {
		parts = append(parts, r.step)
	} else if r.step.Dimension != 0 {
		return errors.New("on a log scale the step is a factor, and takes no unit")
	}
	r.measure = formula.Measure{BareZero: true}
	units := map[unit.Unit]bool{}
	for _, q := range parts {
		var agree bool
		if r.measure, agree = r.measure.Join(q.Measure); !agree {
			return fmt.Errorf("the range mixes %s and %s: give each of its numbers a unit, as in 5ms:20ms:5ms", unit.Describe(r.measure.Dimension), unit.Describe(q.Dimension))
		}
		if !q.BareZero {
			units[q.Unit], r.shared = true, q.Unit
		}
	}
	if len(units) > 1 {
		r.shared = unit.Unit{}
	}
	for i, q := range parts {
		if r.shared.Dimension != 0 {
			*into[i] = q.Typed
		}
	}
	return nil
}

// expand makes the range's values, in seconds.
func (r *rangeUnits) expand(b bounds) (Range, error) {
	typed, err := b.expand(r.measure.Dimension != 0)
	converted := typed
	if converted.Dimension = r.measure.Dimension; err == nil && r.shared.Dimension != 0 {
		converted.At = func(i int) float64 { return r.shared.ToSeconds(typed.At(i)) }
		converted.MissedEnd = r.shared.ToSeconds(typed.MissedEnd)
	}
	return converted, err
}
