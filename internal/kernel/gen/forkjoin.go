package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	define("forkJoin", "responses, gaps, service []Vec, stride int, f *ForkJoin", emitForkJoin)
}

// A forkJoin is what the steps of one job share. AVX2 takes a job in two parts of four lanes.
type forkJoin struct {
	object
	// Addresses of the struct's slices, and a row's length in bytes.
	backlogs, means, stride reg.Register
	// end is 8 times the number of servers.
	end  reg.Register
	zero value
	// accumulate adds to a total.
	accumulate func(total, x value)
}

const sliceLength = 8 // offset in a slice's header

// eachServer gives body 8 times the server's number, and its place in a block of one Vec a server.
func (f forkJoin) eachServer(first, part int, body func(i reg.Register, in func(reg.Register) value)) {
	i := asm.GP64()
	asm.MOVQ(operand.U32(8*first), i)
	while(i, f.end, func() {
		body(i, func(block reg.Register) value {
			return value{operand.Mem{Base: block, Index: i, Scale: 8, Disp: part}}
		})
		asm.ADDQ(operand.U8(8), i)
	})
}

const sumsField = "Sums+ForkJoinSums_"

var carriedFields = []string{
	"lastResponse", "lastBacklog",
	sumsField + "Response", sumsField + "Backlog", sumsField + "SquaredSojourn",
	sumsField + "Gap", sumsField + "Service", sumsField + "ResponseByGap",
	sumsField + "BacklogByGap", sumsField + "BacklogByService",
	sumsField + "WaitByService", sumsField + "LongestWaitByService",
}

func emitForkJoin() {
	gaps, service := base("gaps"), base("service")
	f := forkJoin{object: object{"ForkJoin", word("f")}, stride: word("stride"), zero: constant(0), accumulate: addingOnMultipliers()}
	f.backlogs, f.means, f.end = f.word("backlogs", 0), f.word("meanService", 0), f.word("backlogs", sliceLength)
	asm.SHLQ(operand.U8(6), f.stride)
	asm.SHLQ(operand.U8(3), f.end)
	meanGap := broadcast(f.field("meanGap"))

	homes := map[string]value{}
	for _, name := range carriedFields {
		homes[name] = hold(load(f.vec(name)))
	}

	// eachJob runs the loop over jobs, given the way to take one part of a job through the servers.
	eachJob := func(serve func(part int, gap value, row reg.Register) job) {
		eachVec(func(at cursor) {
			for p := range vecBytes / cpu.width {
				gap, row := load(at.of(gaps)[p:p+1]), asm.GP64()
				asm.LEAQ(at.of(service)[p], row)
				j := serve(p*cpu.width, gap, row)
				j.count(sub(gap, meanGap), func(name string) value { return homes[name][p : p+1] })
				// No register is free to keep this address.
				move(at.of(base("responses"))[p:p+1], j.response)
			}
		})
	}

	done, toDone := newLabel("done")
	if cpu == avx512 {
		// With so few servers a job would mostly wait for the one before it to store its backlogs.
		for servers := 1; servers <= 3; servers++ {
			f.ifPlain(servers, func() {
				home := span(operand.Mem{Base: f.backlogs}, servers*vecBytes)
				backlogs := load(home)
				eachJob(func(_ int, gap value, row reg.Register) job { return f.forkInRegisters(backlogs, gap, row) })
				move(home, backlogs)
				asm.JMP(toDone)
			})
		}
	}
	eachJob(func(part int, gap value, row reg.Register) job {
		j := f.fork(part, gap, row)
		f.selectResponse(part, j.response)
		f.release(part, j.response, j.backlog)
		return j
	})
	asm.Label(done)

	for _, name := range carriedFields {
		move(f.vec(name), load(homes[name]))
	}
}

type job struct{ response, backlog, squares, residuals, weighted, longestWait, itsResidual value }

func (j job) count(gapResidual value, home func(field string) value) {
	count := func(sum string, x value) {
		if total := home(sumsField + sum); cpu == avx512 {
			addTo(total, x)
		} else {
			move(total, add(x, total))
		}
	}
	count("Response", j.response)
	count("Backlog", j.backlog)
	count("SquaredSojourn", j.squares)
	count("Gap", gapResidual)
	count("Service", j.residuals)
	count("ResponseByGap", mul(gapResidual, home("lastResponse")))
	count("BacklogByGap", mul(gapResidual, home("lastBacklog")))
	count("BacklogByService", mul(j.residuals, home("lastBacklog")))
	count("WaitByService", j.weighted)
	count("LongestWaitByService", mul(j.longestWait, j.itsResidual))
	move(home("lastResponse"), j.response)
	move(home("lastBacklog"), j.backlog)
}

type task struct{ wait, sojourn, residual value }

// serve takes the task at row, and moves row on to the next server's.
func (f forkJoin) serve(backlog, gap value, row reg.Register, mean operand.Mem) task {
	time := load(value{operand.Mem{Base: row}})
	asm.ADDQ(f.stride, row)
	wait := sub(load(backlog), gap)
	raiseTo(wait, f.zero)
	sojourn := add(wait, time)
	move(backlog, sojourn)
	return task{wait, sojourn, sub(time, broadcast(mean))}
}

func (t task) startJob() job {
	return job{t.sojourn, load(t.sojourn), mul(t.sojourn, t.sojourn), t.residual, mul(t.wait, t.residual), t.wait, load(t.residual)}
}

func (f forkJoin) join(j job, t task) {
	raiseTo(j.response, t.sojourn)
	f.accumulate(j.backlog, t.sojourn)
	f.accumulate(j.squares, mul(t.sojourn, t.sojourn))
	f.accumulate(j.residuals, t.residual)
	f.accumulate(j.weighted, mul(t.wait, t.residual))
	whereLessTo(j.itsResidual, j.longestWait, t.wait, t.residual)
	raiseTo(j.longestWait, t.wait)
}

// fork serves one task at each server.
func (f forkJoin) fork(part int, gap value, row reg.Register) job {
	j := f.serve(value{operand.Mem{Base: f.backlogs, Disp: part}}, gap, row, operand.Mem{Base: f.means}).startJob()
	f.eachServer(1, part, func(i reg.Register, in func(reg.Register) value) {
		f.join(j, f.serve(in(f.backlogs), gap, row, operand.Mem{Base: f.means, Index: i, Scale: 1}))
	})
	return j
}

func (f forkJoin) forkInRegisters(backlogs, gap value, row reg.Register) job {
	j := f.serve(backlogs[:1], gap, row, operand.Mem{Base: f.means}).startJob()
	for i := 1; i < len(backlogs); i++ {
		f.join(j, f.serve(backlogs[i:i+1], gap, row, operand.Mem{Base: f.means, Disp: 8 * i}))
	}
	return j
}

// ifPlain runs body if there are so many servers, and jobs need and finish all their tasks.
func (f forkJoin) ifPlain(servers int, body func()) {
	skip, toSkip := newLabel("skip")
	differences := f.word("backlogs", sliceLength)
	asm.XORQ(operand.U8(servers), differences)
	asm.ORQ(f.field("network").Offset(sliceLength), differences)
	asm.ORQ(f.field("release"), differences)
	asm.JNE(toSkip)
	body()
	asm.Label(skip)
}

// raiseTo is maxTo where one of the two is not negative. Their bits then compare as integers,
// which takes the work off the adders.
func raiseTo(x, y value) {
	if cpu == avx512 {
		apply((*build.Context).VPMAXSQ, x, x, y)
	} else {
		maxTo(x, y)
	}
}

// selectResponse runs the selection network, if there is one.
func (f forkJoin) selectResponse(part int, response value) {
	unlessEqual(f.field("network").Offset(sliceLength), operand.U8(0), func() {
		ranked := f.word("ranked", 0)
		f.eachServer(0, part, func(_ reg.Register, in func(reg.Register) value) { move(in(ranked), load(in(f.backlogs))) })
		position := func(index operand.Mem) value {
			r := asm.GP64()
			asm.MOVL(index, r.As32())
			asm.SHLQ(operand.U8(6), r)
			return value{operand.Mem{Base: ranked, Index: r, Scale: 1, Disp: part}}
		}
		comparator, end := f.word("network", 0), f.word("network", sliceLength)
		asm.LEAQ(operand.Mem{Base: comparator, Index: end, Scale: 8}, end)
		while(comparator, end, func() {
			low, high := position(operand.Mem{Base: comparator}), position(operand.Mem{Base: comparator, Disp: 4})
			x, y := load(low), load(high)
			move(low, minimum(x, y))
			move(high, maximum(x, y))
			asm.ADDQ(operand.U8(8), comparator)
		})
		move(response, position(f.field("rank")))
	})
}

// release frees the servers, unless every task runs to its end.
func (f forkJoin) release(part int, response, backlog value) {
	const finish, together = operand.U8(0), operand.U8(2)
	unlessEqual(f.field("release"), finish, func() {
		move(backlog, f.zero)
		f.eachServer(0, part, func(_ reg.Register, in func(reg.Register) value) {
			free := load(response)
			unlessEqual(f.field("release"), together, func() {
				apply((*build.Context).VMINPD, free, free, in(f.backlogs))
			})
			move(in(f.backlogs), free)
			addTo(backlog, free)
		})
	})
}
