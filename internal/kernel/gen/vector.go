package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A target is an instruction set.
type target struct {
	path, suffix string
	width        int // bytes in a register
}

var (
	avx2   = target{"avx2", "AVX2", 32}
	avx512 = target{"avx512", "AVX512", 64}

	// What is being written, and for which CPU.
	asm *build.Context
	cpu target
)

// vecBytes is the size of a kernel.Vec.
const vecBytes = 64

// typeShapes spells the kernel's types for avo, which needs only their sizes.
var typeShapes = strings.NewReplacer("Vec", "[8]float64", "Hinge", "[2]float64", "[]fork", "[]byte",
	"*Source", "*byte", "*ForkJoin", "*byte", "*Station", "*byte", "*Clock", "*byte", "*BlindQueues", "*byte", "*FastServer", "*byte")

// asAVX2 writes an operation with the instructions of AVX2 on either CPU. That is for those that load
// or store each lane apart, and so gain little from wider registers.
func asAVX2(emit func()) func() {
	return func() {
		defer func(actual target) { cpu = actual }(cpu)
		cpu = avx2
		emit()
	}
}

// A value is several registers that go through the same steps. Each instruction is written for
// all of them before the next, so that the CPU has independent work while it waits for a result.
// A value of one register, such as a constant, goes with a value of any length.
type value []operand.Op

func (v value) at(i int) operand.Op { return v[i%len(v)] }

func register() reg.VecVirtual {
	if cpu == avx512 {
		return asm.ZMM()
	}
	return asm.YMM()
}

func fresh(n int) value {
	v := make(value, n)
	for i := range v {
		v[i] = register()
	}
	return v
}

type instruction = func(*build.Context, ...operand.Op)

// apply writes an instruction with operands in Intel's order. Its result goes to into, or to new
// registers if into is nil.
func apply(op instruction, into value, args ...value) value {
	if into == nil {
		n := 0
		for _, arg := range args {
			n = max(n, len(arg))
		}
		into = fresh(n)
	}
	for i := range into {
		var operands []operand.Op
		for _, arg := range slices.Backward(args) {
			operands = append(operands, arg.at(i))
		}
		op(asm, append(operands, into[i])...)
	}
	return into
}

func add(x, y value) value     { return apply((*build.Context).VADDPD, nil, x, y) }
func sub(x, y value) value     { return apply((*build.Context).VSUBPD, nil, x, y) }
func mul(x, y value) value     { return apply((*build.Context).VMULPD, nil, x, y) }
func div(x, y value) value     { return apply((*build.Context).VDIVPD, nil, x, y) }
func maximum(x, y value) value { return apply((*build.Context).VMAXPD, nil, x, y) }
func minimum(x, y value) value { return apply((*build.Context).VMINPD, nil, x, y) }
func sqrt(x value) value       { return apply((*build.Context).VSQRTPD, nil, x) }
func addInt(x, y value) value  { return apply((*build.Context).VPADDQ, nil, x, y) }

func and(x, y value) value {
	return apply(bitwise((*build.Context).VPAND, (*build.Context).VANDPD), nil, x, y)
}
func or(x, y value) value  { return apply(orOp(), nil, x, y) }
func xor(x, y value) value { return apply(xorOp(), nil, x, y) }
func orOp() instruction    { return bitwise((*build.Context).VPOR, (*build.Context).VORPD) }
func xorOp() instruction   { return bitwise((*build.Context).VPXOR, (*build.Context).VXORPD) }

// bitwise gives AVX2 the integer form of an instruction. It mostly stands between shifts and integer sums,
// and a result that passes between those and floating-point instructions is a cycle late.
func bitwise(onAVX2 func(c *build.Context, y, x, into operand.Op), onAVX512 instruction) instruction {
	if cpu == avx512 {
		return onAVX512
	}
	return func(c *build.Context, ops ...operand.Op) { onAVX2(c, ops[0], ops[1], ops[2]) }
}

func immediate(n int) value           { return value{operand.U8(n)} }
func shiftLeft(x value, n int) value  { return apply((*build.Context).VPSLLQ, nil, x, immediate(n)) }
func shiftRight(x value, n int) value { return apply((*build.Context).VPSRLQ, nil, x, immediate(n)) }

func rotateLeft(x value, n int) value {
	if cpu == avx512 {
		return apply((*build.Context).VPROLQ, nil, x, immediate(n))
	}
	return or(shiftLeft(x, n), shiftRight(x, 64-n))
}

// The functions that end in To change their first operand, for what is carried round a loop.
func addTo(x, y value) { apply((*build.Context).VADDPD, x, x, y) }
func maxTo(x, y value) { apply((*build.Context).VMAXPD, x, x, y) }
func xorTo(x, y value) { apply(xorOp(), x, x, y) }

// addingOnMultipliers returns an addTo for loops that keep the adders busy. On AMD's CPUs those also do
// maxima and comparisons, while the multipliers idle. With a factor of 1, fusing changes no bit.
func addingOnMultipliers() func(x, y value) {
	if cpu == avx512 {
		return addTo // raiseTo has taken the maxima off the adders
	}
	one := constant(1)
	return func(x, y value) { apply((*build.Context).VFMADD231PD, x, one, y) }
}

// move copies between registers and memory.
func move(to, from value)   { apply((*build.Context).VMOVUPD, to, from) }
func load(from value) value { return apply((*build.Context).VMOVUPD, nil, from) }

const lessThan = operand.U8(0x11)

// less has all bits set in the lanes where x < y, and none elsewhere. It is for AVX2 alone.
func less(x, y value) value { return apply((*build.Context).VCMPPD, nil, x, y, value{lessThan}) }

// whereLessTo sets dst to chosen in the lanes where x < y.
func whereLessTo(dst, x, y, chosen value) {
	for i := range dst {
		if cpu == avx512 {
			mask := asm.K()
			asm.VCMPPD(lessThan, y.at(i), x.at(i), mask)
			asm.VBLENDMPD(chosen.at(i), dst[i], mask, dst[i])
		} else {
			mask := register()
			asm.VCMPPD(lessThan, y.at(i), x.at(i), mask)
			asm.VBLENDVPD(mask, chosen.at(i), dst[i], dst[i])
		}
	}
}

func broadcast(from operand.Mem) value {
	return apply((*build.Context).VBROADCASTSD, nil, value{from})
}

// constants holds the pool of each file.
var constants = map[*build.Context]map[uint64]operand.Mem{}

func bitsConstant(bits uint64) value {
	if constants[asm] == nil {
		constants[asm] = map[uint64]operand.Mem{}
	}
	if _, ok := constants[asm][bits]; !ok {
		constants[asm][bits] = asm.StaticGlobal(fmt.Sprintf("bits%016x", bits))
		asm.DataAttributes(attr.RODATA | attr.NOPTR)
		asm.AppendDatum(operand.U64(bits))
	}
	return broadcast(constants[asm][bits])
}

func constant(x float64) value { return bitsConstant(math.Float64bits(x)) }

// zeros is a Vec of them, in registers of its own.
func zeros() value {
	v := fresh(vecBytes / cpu.width)
	move(v, constant(0))
	return v
}

// hold keeps a value for the length of a loop: on the stack where registers are few.
// It may then be only the last operand of an instruction.
func hold(x value) value {
	if cpu == avx512 {
		return x
	}
	slots := span(local(len(x)*cpu.width), len(x)*cpu.width)
	move(slots, x)
	return slots
}

// frame is the stack pointer, rounded down to a register's width. It is nil until the function needs it.
var frame reg.Register

// local reserves aligned memory on the stack, which Go aligns only to 8 bytes. A vector that straddles two
// cache lines is slow to load, and slower to store. A function's first call must not be in a branch.
func local(bytes int) operand.Mem {
	if frame == nil {
		frame = asm.GP64()
		asm.LEAQ(asm.AllocLocal(cpu.width), frame)
		asm.ANDQ(operand.I8(-cpu.width), frame)
	}
	return operand.Mem{Base: frame, Disp: asm.AllocLocal(bytes).Disp}
}

// entry reads an array of package kernel.
func entry(table string, i int) value {
	return broadcast(operand.NewDataAddr(operand.Symbol{Name: "·" + table}, 8*i))
}

// polynomial evaluates a table of coefficients by Horner's rule.
func polynomial(table string, terms int, x value) value {
	p := entry(table, terms-1)
	for i := terms - 2; i >= 0; i-- {
		p = mul(p, x)
		p = add(p, entry(table, i))
	}
	return p
}
