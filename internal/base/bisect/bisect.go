// Package bisect inverts monotone functions. It may import only the standard library.
package bisect

import "math"

// Least finds the least positive x at which reached holds, given that it holds from there on.
// It halves the range of x's bits, which sort as the numbers do, so it needs no first guess and at
// most 63 calls. It stops when x is known to the relative tolerance, which may be 0.
func Least(reached func(x float64) bool, tolerance float64) float64 {
	return Between(reached, 0, math.MaxFloat64, tolerance)
}

// Near is Least for a function that is dear or unsound far from the answer. It doubles a guess
// until that is too high, and takes anything under 10⁻¹⁰⁰ of the guess for 0.
func Near(reached func(x float64) bool, guess, tolerance float64) float64 {
	low, high := guess, guess
	for !reached(high) && !math.IsInf(high, 1) {
		low, high = high, 2*high
	}
	if low == high {
		for low /= 2; low > 1e-100*guess && reached(low); low /= 2 {
			high = low
		}
	}
	return Between(reached, low, high, tolerance)
}

// Between is Least where reached does not hold at from, and does at to.
func Between(reached func(x float64) bool, from, to, tolerance float64) float64 {
	low, high := math.Float64bits(from), math.Float64bits(to)
	for high-low > max(uint64(tolerance*(1<<52)), 1) {
		if middle := low + (high-low)/2; reached(math.Float64frombits(middle)) {
			high = middle
		} else {
			low = middle
		}
	}
	return math.Float64frombits(high)
}
