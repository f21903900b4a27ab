package model

// A Dimension says whether a parameter or a metric is a time, a rate or a pure number, as a power of
// time: the zero value is a pure number, and 2 * Time is a time squared.
//
// A model that gives one to any parameter takes units, such as 10ms and 200/s, and must then give one to
// each of its times and rates. It sees them in seconds and per second. Any other model refuses units.
type Dimension int

// The usual dimensions.
const (
	Time Dimension = 1
	Rate Dimension = -1
)
