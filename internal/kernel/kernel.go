// Package kernel holds the hot loops of the simulations: random variates and queue recursions
// over blocks of vectors, in which each lane is an independent replication.
//
// Every operation has a portable Go version, which defines it, and versions in AVX2 and AVX-512
// assembly that do the same IEEE operations in the same order, so all give the same bits. None
// relies on the rounding of a fused multiply-add, which old and virtual CPUs would have to emulate. In Go
// that takes care: a product that feeds a sum is written float64(x*y), or the compiler fuses the two on arm64.
//
// No operation allocates but to grow a buffer, and none is meant for NaNs. Only the sign of a zero that comes out of
// a maximum or minimum may differ between paths. At the start of a process, each routine of the
// chosen path is compared with the portable one, and a path that differs is not used.
//
// It imports nothing else of this module.
package kernel

import "unsafe"

//go:generate go run -C gen . -dir ..

// Lanes is the number of replications that advance together.
const Lanes = 8

// A Vec holds one value for each lane.
type Vec = [Lanes]float64

// Block is a good length for a []Vec: long enough to hide the cost of a call, and short enough
// for several to stay in the first-level cache.
const Block = 64

// NewBlock returns n vectors that start on a cache line, which makes operations on them faster.
func NewBlock(n int) []Vec {
	const line = unsafe.Sizeof(Vec{})
	values := make([]float64, (n+1)*Lanes)
	skip := -uintptr(unsafe.Pointer(&values[0])) % line / 8
	return unsafe.Slice((*Vec)(values[skip:]), n)
}

// Flat views a block as its values, one vector after another.
func Flat(block []Vec) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(block))), len(block)*Lanes)
}

// Splat returns a vector with x in every lane.
func Splat(x float64) Vec { return Vec{x, x, x, x, x, x, x, x} }
