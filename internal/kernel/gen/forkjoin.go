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
	// Addresses of the struct and of its slices, and a row's length in bytes.
	self, backlogs, means, stride reg.Register
	// end is 8 times the number of servers.
	end  reg.Register
	zero value
}

// field addresses a field of kernel.ForkJoin by its name in go_asm.h.
func (f forkJoin) field(name string) operand.Mem {
	return operand.Mem{Symbol: operand.Symbol{Name: "ForkJoin_" + name}, Base: f.self}
}

func (f forkJoin) word(name string, offset int) reg.Register {
	r := asm.GP64()
	asm.MOVQ(f.field(name).Offset(offset), r)
	return r
}

const sliceLength = 8 // offset in a slice's header

// eachServer gives body 8 times the server's number, and its place in a block of one Vec a server.
func (f forkJoin) eachServer(part int, body func(i reg.Register, in func(reg.Register) value)) {
	i := counter()
	loop, toLoop := newLabel("server")
	asm.Label(loop)
	body(i, func(block reg.Register) value {
		return value{operand.Mem{Base: block, Index: i, Scale: 8, Disp: part}}
	})
	asm.ADDQ(operand.U8(8), i)
	asm.CMPQ(i, f.end)
	asm.JL(toLoop)
}

var carriedFields = []string{
	"lastResponse", "lastBacklog",
	"Sums+ForkJoinSums_Response", "Sums+ForkJoinSums_Backlog", "Sums+ForkJoinSums_SquaredSojourn",
	"Sums+ForkJoinSums_Gap", "Sums+ForkJoinSums_Service", "Sums+ForkJoinSums_ResponseByGap",
	"Sums+ForkJoinSums_BacklogByGap", "Sums+ForkJoinSums_BacklogByService",
	"Sums+ForkJoinSums_WaitByService", "Sums+ForkJoinSums_LongestWaitByService",
}

func emitForkJoin() {
	responses, gaps, service := base("responses"), base("gaps"), base("service")
	f := forkJoin{self: word("f"), stride: word("stride"), zero: constant(0)}
	f.backlogs, f.means, f.end = f.word("backlogs", 0), f.word("meanService", 0), f.word("backlogs", sliceLength)
	asm.SHLQ(operand.U8(6), f.stride)
	asm.SHLQ(operand.U8(3), f.end)
	meanGap := broadcast(f.field("meanGap"))

	// Only AVX-512 has the registers to carry these from job to job.
	homes := map[string]value{}
	for _, name := range carriedFields {
		homes[name] = span(f.field(name), vecBytes)
		if cpu == avx512 {
			homes[name] = load(homes[name])
		}
	}

	eachVec(func(at cursor) {
		for p := range vecBytes / cpu.width {
			part := p * cpu.width
			home := func(name string) value { return homes[name][p : p+1] }
			count := func(sum string, x value) {
				if total := home("Sums+ForkJoinSums_" + sum); cpu == avx512 {
					addTo(total, x)
				} else {
					move(total, add(x, total))
				}
			}

			gap, row := load(at.of(gaps)[p:p+1]), asm.GP64()
			asm.LEAQ(at.of(service)[p], row)
			job := f.fork(part, gap, row)
			f.selectResponse(part, job.response)
			f.release(part, job.response, job.backlog)

			gapSurprise := sub(gap, meanGap)
			count("Response", job.response)
			count("Backlog", job.backlog)
			count("SquaredSojourn", job.squares)
			count("Gap", gapSurprise)
			count("Service", job.surprises)
			count("ResponseByGap", mul(gapSurprise, home("lastResponse")))
			count("BacklogByGap", mul(gapSurprise, home("lastBacklog")))
			count("BacklogByService", mul(job.surprises, home("lastBacklog")))
			count("WaitByService", job.weighted)
			count("LongestWaitByService", mul(job.longestWait, job.itsSurprise))
			move(home("lastResponse"), job.response)
			move(home("lastBacklog"), job.backlog)
			move(at.of(responses)[p:p+1], job.response)
		}
	})

	if cpu == avx512 {
		for _, name := range carriedFields {
			move(span(f.field(name), vecBytes), homes[name])
		}
	}
}

type job struct{ response, backlog, squares, surprises, weighted, longestWait, itsSurprise value }

// fork serves one task at each server.
func (f forkJoin) fork(part int, gap value, row reg.Register) job {
	zero := func() value { return load(f.zero) }
	j := job{zero(), zero(), zero(), zero(), zero(), zero(), zero()}
	f.eachServer(part, func(i reg.Register, in func(reg.Register) value) {
		time := load(value{operand.Mem{Base: row}})
		wait := maximum(sub(load(in(f.backlogs)), gap), f.zero)
		sojourn := add(wait, time)
		move(in(f.backlogs), sojourn)
		surprise := sub(time, broadcast(operand.Mem{Base: f.means, Index: i, Scale: 1}))
		maxTo(j.response, sojourn)
		addTo(j.backlog, sojourn)
		addTo(j.squares, mul(sojourn, sojourn))
		addTo(j.surprises, surprise)
		addTo(j.weighted, mul(wait, surprise))
		whereLessTo(j.itsSurprise, j.longestWait, wait, surprise)
		maxTo(j.longestWait, wait)
		asm.ADDQ(f.stride, row)
	})
	return j
}

// selectResponse runs the selection network, if there is one.
func (f forkJoin) selectResponse(part int, response value) {
	unlessEqual(f.field("network").Offset(sliceLength), operand.U8(0), func() {
		ranked := f.word("ranked", 0)
		f.eachServer(part, func(_ reg.Register, in func(reg.Register) value) { move(in(ranked), load(in(f.backlogs))) })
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
		f.eachServer(part, func(_ reg.Register, in func(reg.Register) value) {
			free := load(response)
			unlessEqual(f.field("release"), together, func() {
				apply((*build.Context).VMINPD, free, free, in(f.backlogs))
			})
			move(in(f.backlogs), free)
			addTo(backlog, free)
		})
	})
}
