package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const (
	rootHalfBits  = 0x3fe6a09e667f3bcd
	mantissaMask  = 1<<52 - 1
	signBit       = 1 << 63
	roundingShift = 0x1.8p52
	maxExponent   = 400
	leastCube     = 0x1p-1000
)

// roughLog takes the logarithm of memory, which it reads twice to keep fewer registers alive.
func roughLog(x value) value {
	offset := func() value { return addInt(bitsConstant(oneBits-rootHalfBits), x) }
	m := and(offset(), bitsConstant(mantissaMask))
	m = addInt(m, bitsConstant(rootHalfBits))
	one := constant(1)
	s := div(sub(m, one), add(m, one))
	series := mul(polynomial("logTable", 5, mul(s, s)), s)

	var e value
	if cpu == avx512 {
		e = apply((*build.Context).VGETEXPPD, nil, offset())
	} else {
		// The biased exponent, put in the low bits of 2^52, is a float64 of that much more.
		e = or(shiftRight(offset(), 52), constant(0x1p52))
		e = sub(e, constant(0x1p52+1023))
	}
	return add(series, mul(e, constant(math.Ln2)))
}

func init() {
	define("scaledLog", "dst []Vec, scale float64", func() {
		dst, scale := base("dst"), scalar("scale")
		interleaved(fitting(3), func(at cursor) { move(at.of(dst), mul(roughLog(at.of(dst)), scale)) })
	})

	define("exp2", "dst []Vec, slope, intercept float64", func() {
		dst, slope, intercept := base("dst"), scalar("slope"), scalar("intercept")
		interleaved(fitting(3), func(at cursor) {
			x := add(mul(slope, at.of(dst)), intercept)
			x = maximum(x, constant(-maxExponent))
			x = minimum(x, constant(maxExponent))
			shift := constant(roundingShift)
			whole := add(x, shift)
			p := polynomial("exp2Table", 9, sub(x, sub(whole, shift)))
			move(at.of(dst), addInt(p, shiftLeft(whole, 52)))
		})
	})

	define("boxMuller", "exponential, uniform, dst []Vec", func() {
		exponential, uniform, dst := base("exponential"), base("uniform"), base("dst")
		interleaved(fitting(3), func(at cursor) {
			t := sub(load(at.of(uniform)), constant(0.5))
			z := mul(t, t)
			sin := mul(polynomial("sinTable", 7, z), t)
			cos := polynomial("cosTable", 7, z)
			for i := range sin {
				radius := sqrt(at.of(exponential)[i : i+1])
				height := mul(add(radius, radius), sin[i:i+1])
				offset := i * cpu.width
				pair := operand.Mem{Base: dst, Index: at.offset, Scale: 2, Disp: offset + offset/vecBytes*vecBytes}
				move(value{pair}, mul(height, cos[i:i+1]))
				move(value{pair.Offset(vecBytes)}, sub(radius, mul(height, sin[i:i+1])))
			}
		})
	})

	define("marsagliaTsang", "dst, exponential []Vec, c, d, scale float64", func() {
		dst, exponential := base("dst"), base("exponential")
		interleaved(fitting(4), func(at cursor) {
			x := load(at.of(dst))
			allowance := add(mul(mul(x, x), constant(0.5)), at.of(exponential))
			root := add(mul(x, scalar("c")), constant(1))
			v := at.of(dst)
			move(v, maximum(mul(mul(root, root), root), constant(leastCube)))
			log := roughLog(v)
			margin := add(mul(add(sub(constant(1), v), log), scalar("d")), allowance)
			move(v, or(and(margin, bitsConstant(signBit)), mul(scalar("scale"), v)))
		})
	})

	define("scaleEither", "dst, uniform []Vec, p, below, above float64", func() {
		dst, uniform, p, below, above := base("dst"), base("uniform"), scalar("p"), scalar("below"), scalar("above")
		interleaved(2, func(at cursor) {
			scale := mul(above, at.of(dst))
			whereLessTo(scale, load(at.of(uniform)), p, mul(below, at.of(dst)))
			move(at.of(dst), scale)
		})
	})

	define("negatives", "block []Vec, masks []uint8", func() {
		block, masks := base("block"), base("masks")
		eachVec(func(at cursor) {
			v, mask := load(at.of(block)), asm.GP32()
			if cpu == avx512 {
				k := asm.K()
				asm.VPMOVQ2M(v[0], k)
				asm.KMOVB(k, mask)
			} else {
				high := asm.GP32()
				asm.VMOVMSKPD(v[0], mask)
				asm.VMOVMSKPD(v[1], high)
				asm.SHLL(operand.U8(4), high)
				asm.ORL(high, mask)
			}
			asm.MOVB(mask.As8(), operand.Mem{Base: masks})
			asm.INCQ(masks)
		})
	})
}
