package servers

import (
	"math"
	"math/bits"
)

// fewServers is as many as a byte has bits.
const fewServers = 8

// members lists the servers in each set of them.
var members = func() (table [1 << fewServers][fewServers]uint8) {
	for set := range table {
		for i, left := 0, uint8(set); left != 0; i, left = i+1, left&(left-1) {
			table[set][i] = uint8(bits.TrailingZeros8(left))
		}
	}
	return table
}()

// fewQueues is shortestQueue for up to fewServers, all of them choices. Looking at so few is
// quicker than keeping them in order.
type fewQueues struct {
	split  bool
	queues []endTimes
	// lengths are those that the latest fork found. No queue is as long as a server that is absent.
	lengths [fewServers]int
}

func newFewQueues(servers int, split bool) *fewQueues {
	q := &fewQueues{split: split, queues: newQueues(servers)}
	for i := servers; i < fewServers; i++ {
		q.lengths[i] = math.MaxInt
	}
	return q
}

func (q *fewQueues) Fork(now float64, tasks, routes []float64) float64 {
	queues, least := q.queues, math.MaxInt
	for i := range queues {
		queues[i].dropUntil(now)
		q.lengths[i] = queues[i].length()
		// The compiler would make min a branch here, and one that is often mispredicted.
		excess := q.lengths[i] - least
		least += excess & (excess >> 63)
	}
	if !q.split {
		tied := q.upTo(least)
		queue := &queues[anyOf(tied, bits.OnesCount8(tied), routes[0])]
		end := Later(queue.last, now)
		for _, task := range tasks {
			end += task
			queue.push(end)
		}
		return end
	}

	join, tied, size := now, uint8(0), 0
	for i, task := range tasks {
		if size == 0 {
			tied = q.upTo(least)
			size = bits.OnesCount8(tied)
			least++ // once each of these has a task
		}
		server := anyOf(tied, size, routes[i])
		tied, size = tied&^(1<<server), size-1
		queue := &queues[server]
		end := Later(queue.last, now) + task
		queue.push(end)
		join = Later(join, end)
	}
	return join
}

// upTo is the set of queues that the fork found with at most so many tasks.
func (q *fewQueues) upTo(length int) uint8 {
	longer := func(i int) uint64 { return uint64(length-q.lengths[i]) >> 63 << i }
	return ^uint8(longer(0) | longer(1) | longer(2) | longer(3) | longer(4) | longer(5) | longer(6) | longer(7))
}

func anyOf(set uint8, size int, route float64) uint8 { return members[set][pick(route, size)] }

func (q *fewQueues) Rewind(by float64) { rewindQueues(q.queues, by) }
