package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// A Source is one xoshiro256++ generator for each lane (Blackman and Vigna 2021).
// It is indexed by word of state, then by lane.
type Source [4][Lanes]uint64

// Seed sets the state of one lane. The seed should be the output of a hash.
func (s *Source) Seed(lane int, seed [32]byte) {
	if seed == [32]byte{} {
		seed[0] = 1 // the generator never leaves the zero state
	}
	for word := range s {
		s[word][lane] = binary.LittleEndian.Uint64(seed[8*word:])
	}
}

const (
	oneBits = 0x3ff << 52
	// belowOne, taken from a number in [1, 2), leaves exactly the midpoint of its cell in (0, 1).
	belowOne = 1 - 0x1p-53
)

// xoshiro returns the next state and a uniform variate made of the output's low 52 bits.
func xoshiro(a, b, c, d uint64) (_, _, _, _ uint64, u float64) {
	u = math.Float64frombits((bits.RotateLeft64(a+d, 23)+a)&mantissaMask|oneBits) - belowOne
	c ^= a
	d ^= b
	return a ^ d, b ^ c, c ^ b<<17, bits.RotateLeft64(d, 45), u
}

// Uniform fills dst with uniform variates, strictly between 0 and 1.
func (s *Source) Uniform(dst []Vec) { uniformOp[active](dst, s) }

var uniformOp = [paths]func([]Vec, *Source){func(dst []Vec, s *Source) {
	for lane := range Lanes {
		a, b, c, d := s[0][lane], s[1][lane], s[2][lane], s[3][lane]
		for i := range dst {
			a, b, c, d, dst[i][lane] = xoshiro(a, b, c, d)
		}
		s[0][lane], s[1][lane], s[2][lane], s[3][lane] = a, b, c, d
	}
}}

// Product fills dst with products of 1 to 19 uniform variates; more could underflow.
func (s *Source) Product(dst []Vec, factors int) { productOp[active](dst, s, max(factors, 1)) }

var productOp = [paths]func([]Vec, *Source, int){func(dst []Vec, s *Source, factors int) {
	for lane := range Lanes {
		a, b, c, d := s[0][lane], s[1][lane], s[2][lane], s[3][lane]
		for i := range dst {
			product, u := 1.0, 0.0
			for range factors {
				a, b, c, d, u = xoshiro(a, b, c, d)
				product *= u
			}
			dst[i][lane] = product
		}
		s[0][lane], s[1][lane], s[2][lane], s[3][lane] = a, b, c, d
	}
}}

// Exponential fills dst with exponential variates, by inversion.
func (s *Source) Exponential(dst []Vec, mean float64) { exponentialOp[active](dst, s, -mean) }

var exponentialOp = [paths]func([]Vec, *Source, float64){func(dst []Vec, s *Source, scale float64) {
	uniformOp[portable](dst, s)
	scaledLog(dst, scale)
}}
