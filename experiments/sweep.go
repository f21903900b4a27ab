package experiments

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/formula"
	"github.com/forksweep/forksweep/model"
)

// A sweep is a compiled experiment: a product of dimensions, and a filter.
type sweep struct {
	at     place
	schema *param.Schema
	// variables holds the model's parameters, the seed and the free names, and names their names.
	variables []*variable
	names     []string
	// load and rate are the slots of load and arrival_rate, or −1.
	load, rate int
	needsLoad  bool
	// sizes holds the length of each dimension. The last varies fastest.
	sizes    []int
	rows     []place
	filter   *formula.Formula
	filterAt place
	// mayRepeat is set unless distinct combinations are sure to be distinct points.
	mayRepeat bool
}

// The dimensions before the axes of the grid.
const (
	fixed  = iota // params, with one cell
	listed        // points, with a cell for each row
)

// A variable is a parameter, the seed or a free name.
type variable struct {
	name string
	slot int
	typ  model.Type
	// param is nil for a free name.
	param *model.Param
	at    place
	// cells is nil for a parameter that is not given.
	cells     []cell
	dimension int
	// uses lists the slots that its cells read.
	uses     []int
	loadFree bool
	// mayLabel is set for a column of the listed points that a plot names.
	mayLabel bool
}

// A cell is one value of a variable: a constant, one that is computed at each point, or none.
type cell struct {
	value  param.Value
	source *node
	// compute returns a refused number together with the error, so that the filter can see it.
	compute func(*cursor) (param.Value, error)
}

func (c *cell) given() bool { return c != nil && (c.compute != nil || !c.value.Absent()) }

var (
	seedParam   = model.Param{Name: seedName, Type: model.Int}
	defaultSeed = param.Int(1)
)

func newSweep(d *document) *sweep {
	s := &sweep{at: d.at, schema: d.schema, load: -1, rate: -1, sizes: []int{fixed: 1, listed: 1}}
	add := func(name string, p *model.Param) {
		v := &variable{name: name, slot: len(s.variables), param: p, at: d.at}
		if p != nil {
			v.typ = p.Type
		}
		s.variables, s.names = append(s.variables, v), append(s.names, name)
	}
	for i, p := range d.schema.Params {
		add(p.Name, &d.schema.Params[i])
	}
	add(seedName, &seedParam)
	var free []string
	for _, f := range d.names() {
		if !d.isBuiltIn(f.key) {
			free = append(free, f.key)
		}
	}
	for _, name := range slices.Sorted(slices.Values(free)) {
		add(name, nil)
	}
	if d.schema.IsOpen() {
		s.load, s.rate = s.find(param.Load).slot, s.find(param.ArrivalRate).slot
	}
	return s
}

func (s *sweep) seedSlot() int        { return len(s.schema.Params) }
func (s *sweep) free() []*variable    { return s.variables[s.seedSlot()+1:] }
func (s *sweep) isLoad(slot int) bool { return slot == s.load || slot == s.rate }

// find returns nil for a name that is not defined.
func (s *sweep) find(name string) *variable {
	if i := slices.Index(s.names, name); i >= 0 {
		return s.variables[i]
	}
	return nil
}

// conform checks a value and gives it the form that a variable holds.
// A number that it refuses comes back with the error.
func (s *sweep) conform(v *variable, value param.Value) (param.Value, error) {
	switch {
	case v.param == nil && value.Type == model.Int && math.Abs(value.Number) > maxWhole,
		v.param == &seedParam && (!isNumeric(value.Type) || value.Number != math.Trunc(value.Number) || math.Abs(value.Number) > maxWhole):
		return value, fmt.Errorf("%s is not a whole number of less than 2^53", value.Text)
	case v.param == nil && value.Type == model.Text:
		return value, checkName(value.Text)
	case v.param == nil:
		return value, nil
	case v.param == &seedParam:
		return param.Int(int64(value.Number)), nil
	}
	converted, err := convert(v.param, value)
	if err == nil {
		converted, err = s.schema.Check(v.slot, converted)
	}
	if err != nil && isNumeric(value.Type) {
		return value, err
	}
	return converted, err
}

// convert turns a number or text into what it stands for as a parameter's value.
func convert(p *model.Param, value param.Value) (param.Value, error) {
	number, isText := isNumeric(value.Type), value.Type == model.Text
	switch {
	case number && (p.Type == model.Law || p.Type == model.Count):
		return newLaw(p.Type, "deterministic", map[string]float64{"mean": value.Number})
	case number && p.Type == model.List:
		return param.List([]float64{value.Number}), nil
	case isText && p.Type == model.Law:
		law, err := dist.Parse(usertext.Plain(strings.ToLower(value.Text)))
		if err != nil {
			return value, err
		}
		return param.Law(law), nil
	case isText && p.Type == model.Count:
		count, err := dist.ParseCount(usertext.Plain(strings.ToLower(value.Text)))
		if err != nil {
			return value, err
		}
		return param.Count(count), nil
	case isText && len(p.Choices) > 0:
		if choice, ok := usertext.Match(value.Text, p.Choices); ok {
			return param.Text(choice), nil
		}
		if p.Canonical == nil {
			return value, fmt.Errorf("%s is unknown; %s", usertext.Quote(value.Text), usertext.Hint(value.Text, p.Choices))
		}
	}
	return value, nil
}
