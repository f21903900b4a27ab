package servers

import (
	"math"
)

// Later is max for times that are not negative. Their bits order as they do, and comparing those
// needs neither a branch nor the built-in's care for NaN.
func Later(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// Earlier is min for times that are not negative.
func Earlier(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// Total adds up times, in order.
func Total(times []float64) (total float64) {
	for _, t := range times {
		total += t
	}
	return total
}

// Rewind sets times back with the clock. Those that are past become 0.
func Rewind(times []float64, by float64) {
	for i, t := range times {
		times[i] = max(t-by, 0)
	}
}
