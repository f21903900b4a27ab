package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const oneBits = 0x3ff << 52

func init() {
	define("uniform", "dst []Vec, s *Source", emitUniform)
	define("exponential", "dst []Vec, s *Source, scale float64", emitExponential)
	define("product", "dst []Vec, s *Source, factors int", func() {
		dst, factors := base("dst"), word("factors")
		withSource(func(next func() value) {
			eachVec(func(at cursor) {
				product, taken := next(), asm.GP64()
				asm.MOVQ(operand.U32(1), taken)
				while(taken, factors, func() {
					apply((*build.Context).VMULPD, product, product, next())
					asm.INCQ(taken)
				})
				move(at.of(dst), product)
			})
		})
	})
}

func emitUniform() {
	dst := base("dst")
	withSource(func(next func() value) {
		eachVec(func(at cursor) { move(at.of(dst), next()) })
	})
}

func emitExponential() {
	if cpu == avx2 { // too few registers to do both at once
		emitUniform()
		emitLogOfUniforms()
		return
	}
	dst, log := base("dst"), newScaledLog()
	withSource(func(next func() value) {
		interleaved(4, func(at cursor) {
			var u value
			for range at.bytes / vecBytes {
				u = append(u, next()...)
			}
			move(at.of(dst), log.of(u))
		})
	})
}

// withSource keeps the generator in registers while body runs. next gives a Vec of uniform variates.
func withSource(body func(next func() value)) {
	source := operand.Mem{Base: word("s")}
	var state [4]value
	for i := range state {
		state[i] = load(span(source.Offset(i*vecBytes), vecBytes))
	}
	// AVX2 keeps the XOR of the first three words in place of the third, which saves an XOR a step.
	mixThird := func() {
		if cpu == avx2 {
			xorTo(state[2], xor(state[0], state[1]))
		}
	}
	mixThird()
	mask, one, belowOne := hold(bitsConstant(mantissaMask)), hold(bitsConstant(oneBits)), hold(constant(1-0x1p-53))
	body(func() (u value) {
		// One register at a time, or AVX2 would run out of them.
		for i := range state[0] {
			output := xoshiro(state[0][i:i+1], state[1][i:i+1], state[2][i:i+1], state[3][i:i+1])
			if cpu == avx512 {
				const andThenOr = 0xea
				apply((*build.Context).VPTERNLOGQ, output, mask, one, immediate(andThenOr))
			} else {
				output = or(and(output, mask), one)
			}
			u = append(u, sub(output, belowOne)...)
		}
		return u
	})
	mixThird()
	for i := range state {
		move(span(source.Offset(i*vecBytes), vecBytes), state[i])
	}
}

func xoshiro(a, b, c, d value) (output value) {
	output = addInt(rotateLeft(addInt(a, d), 23), a)
	shifted := shiftLeft(b, 17)
	if cpu == avx512 {
		const xorOfThree = 0x96
		mixed := xor(d, b)
		apply((*build.Context).VPTERNLOGQ, b, a, c, immediate(xorOfThree))
		apply((*build.Context).VPTERNLOGQ, c, a, shifted, immediate(xorOfThree))
		xorTo(a, mixed)
		apply((*build.Context).VPROLQ, d, mixed, immediate(45))
		return output
	}
	spread := xor(shifted, b)
	xorTo(d, b)
	xorTo(a, d)
	move(b, c)
	apply(xorOp(), c, spread, a)
	apply(orOp(), d, shiftLeft(d, 45), shiftRight(d, 19))
	return output
}
