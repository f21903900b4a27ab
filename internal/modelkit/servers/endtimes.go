package servers

import (
	"math"
	"slices"
)

var never = math.Inf(1)

// lookahead is how many end times dropUntil compares at once.
const lookahead = 4

// endTimes is the times at which the tasks of one queue will end, followed by lookahead times never.
type endTimes struct {
	ring       []float64 // its length is a power of two
	head, tail int
	last       float64
}

func newQueues(servers int) []endTimes {
	queues := make([]endTimes, servers)
	for i := range queues {
		queues[i].ring = slices.Repeat([]float64{never}, 2*lookahead)
	}
	return queues
}

func rewindQueues(queues []endTimes, by float64) {
	for i := range queues {
		Rewind(queues[i].ring, by)
		queues[i].last = max(queues[i].last-by, 0)
	}
}

func (e *endTimes) length() int { return e.tail - e.head }

func (e *endTimes) first() float64 { return e.ring[e.head&(len(e.ring)-1)] }

func (e *endTimes) push(end float64) {
	if e.tail-e.head+lookahead == len(e.ring) {
		// Two copies in a row leave every entry where the wider mask looks for it.
		e.ring = append(e.ring, e.ring...)
	}
	mask := len(e.ring) - 1
	e.ring[e.tail&mask], e.ring[(e.tail+lookahead)&mask], e.last = end, never, end
	e.tail++
}

// dropUntil drops the tasks that end by now. How many is unpredictable, so it counts without a branch.
func (e *endTimes) dropUntil(now float64) {
	ring, head, mask := e.ring, e.head, len(e.ring)-1
	for later := 0; later == 0; head += lookahead - later {
		later = after(ring[head&mask], now) + after(ring[(head+1)&mask], now) + after(ring[(head+2)&mask], now) + after(ring[(head+3)&mask], now)
	}
	e.head = head
}

// after is 1 if a time is after now, and else 0. Neither may be negative.
func after(time, now float64) int {
	return int((math.Float64bits(now) - math.Float64bits(time)) >> 63)
}
