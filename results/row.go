package results

import "strconv"

// A Row is one line of the summary: one point, metric and method.
type Row struct {
	Point, Model string
	Seed         int64
	// Work is the id of the stored computation, or empty where nothing had to be computed.
	Work string
	// Params has one cell for each parameter and free name, in the order of the summary's Columns.
	// Rows may share it.
	Params               []Cell
	Metric, Method, Kind string
	// Value, Low and High are NaN where the summary has null.
	Value, Low, High float64
	// Replications and JobsSimulated are 0 where the summary has null.
	Replications, JobsSimulated int64
	Status                      Status
	Note                        string
}

// Status says how far a row's value can be used.
type Status string

// The statuses of a row.
const (
	OK        Status = "ok"
	Imprecise Status = "imprecise"
	Unstable  Status = "unstable"
	Infinite  Status = "infinite"
	Failed    Status = "failed"
	Pending   Status = "pending"
)

// A Column is a named, typed column of a table.
type Column struct {
	Name string
	Type Type
}

// Type is the type of a column or cell.
type Type uint8

// The types of a cell. No column has type Null.
const (
	Null Type = iota
	Int
	Float
	Bool
	Text
)

// A Cell is one value of a table. Only the field that Type names is set; the zero Cell is null.
type Cell struct {
	Type  Type
	Bool  bool
	Int   int64
	Float float64
	Text  string
}

// Number returns the value of an Int or Float cell.
func (c Cell) Number() (float64, bool) {
	if c.Type == Int {
		return float64(c.Int), true
	}
	return c.Float, c.Type == Float
}

// String spells the cell so that numbers read back exactly. Null is empty.
func (c Cell) String() string {
	switch c.Type {
	case Int:
		return strconv.FormatInt(c.Int, 10)
	case Float:
		return strconv.FormatFloat(c.Float, 'g', -1, 64)
	case Bool:
		return strconv.FormatBool(c.Bool)
	default:
		return c.Text
	}
}
