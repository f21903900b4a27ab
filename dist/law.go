// Package dist holds the probability laws of times and counts, and the keyed random streams that sample
// them. A stream gives the same bits on every CPU and architecture.
//
// Of this module it may import only internal/kernel and internal/base.
package dist

// A Law is the distribution of a non-negative time, or an arrival process: see IsProcess. Only this package implements it.
type Law interface {
	// String is the canonical text, which Parse reads back to the same law.
	String() string
	// Mean is +Inf where it does not exist.
	Mean() float64
	// Moment is E[X^k] for k ≥ 0, or +Inf.
	Moment(k int) float64
	// Survival is P(X > x).
	Survival(x float64) float64
	// Quantile is the least x with P(X ≤ x) ≥ p. Quantile(0) and Quantile(1) are the ends of the support.
	Quantile(p float64) float64

	// generator samples scale × X.
	generator(seeds seeds, scale float64) generator
}

// A Count is the distribution of a non-negative integer. Only this package implements it.
type Count interface {
	// String is the canonical text, which ParseCount reads back to the same law.
	String() string
	Mean() float64
	// Moment is E[N^k] for k ≥ 0.
	Moment(k int) float64
	// Prob is P(N = n).
	Prob(n int) float64
	// Max is the largest value, or for an unbounded law the one past which less than 1e-17 of the mass lies.
	Max() int

	generator(seeds seeds) generator
}
