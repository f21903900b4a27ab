package model

import (
	"strconv"
	"strings"
)

// A Theorist is a System that knows formulas or numerical solutions.
type Theorist interface {
	// Theory runs on a worker, and only where some metric is not Unstable. A method that does not
	// apply gives no result. Results for a mean that is Unstable or Infinite are dropped.
	Theory(quantiles []float64) []Result
}

// A Result is one value from theory.
type Result struct {
	Metric, Method string
	Kind           Kind
	// Value is NaN where the method applies but is past its limits; Note then says which.
	Value float64
	Note  string
}

// Kind says what is proved of a value at these parameters.
type Kind string

// The kinds of a value.
const (
	Estimate      Kind = "estimate"
	Exact         Kind = "exact"
	LowerBound    Kind = "lower_bound"
	UpperBound    Kind = "upper_bound"
	Approximation Kind = "approximation"
)

// QuantileName names a quantile beside a mean: "response_mean" and 0.999 give "response_p99.9".
func QuantileName(mean string, p float64) string {
	percent, _ := strconv.ParseFloat(strconv.FormatFloat(100*p, 'g', 12, 64), 64)
	return strings.TrimSuffix(mean, "_mean") + "_p" + strconv.FormatFloat(percent, 'f', -1, 64)
}
