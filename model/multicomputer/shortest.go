package multicomputer

import (
	"math"
	"math/bits"
	"slices"

	"github.com/forksweep/forksweep/internal/workload"
)

// shortestQueue serves jsq-task and jsq-job, in O(log servers) a task for any number of choices.
type shortestQueue struct {
	split   bool
	queues  []endTimes
	lengths ranking
	// nextEnd is a binary tree, from index 1, whose leaves are the ends of the servers' running
	// tasks, or +Inf, and whose other nodes are the earliest below them.
	nextEnd []float64
	// bestRank is the distribution function of the least rank among the queues that are looked at.
	// It is nil where all are.
	bestRank []float64
}

func newShortestQueue(servers, choices int, split bool) *shortestQueue {
	q := &shortestQueue{
		split:   split,
		queues:  make([]endTimes, servers),
		lengths: newRanking(servers),
		nextEnd: slices.Repeat([]float64{math.Inf(1)}, 2<<bits.Len(uint(servers-1))),
	}
	if choices < servers {
		missed := 1.0 // the chance that no rank so far is among the choices, which are distinct
		for rank := 0; missed > 0; rank++ {
			missed = float64(missed*float64(servers-choices-rank)) / float64(servers-rank)
			q.bestRank = append(q.bestRank, 1-missed)
		}
	}
	return q
}

func (q *shortestQueue) Fork(now float64, tasks, routes []float64) float64 {
	if q.nextEnd[1] <= now {
		q.release(1, now)
	}
	join, server := now, 0
	for i, task := range tasks {
		if q.split || i == 0 {
			server = q.choose(routes[i])
		}
		queue := &q.queues[server]
		end := workload.Later(queue.last, now) + task
		join = workload.Later(join, end)
		length := queue.length()
		if length == 0 {
			for node := len(q.nextEnd)/2 + server; node > 0; node /= 2 {
				q.nextEnd[node] = workload.Earlier(q.nextEnd[node], end)
			}
		}
		queue.push(end)
		q.lengths.lengthen(server, length)
	}
	return join
}

// choose draws only the rank of the shortest of the choices. By symmetry, every queue of that
// length is then as likely as any other to be the one that wins the tie.
func (q *shortestQueue) choose(route float64) int {
	rank := 0
	if q.bestRank != nil {
		rank, _ = slices.BinarySearch(q.bestRank, route)
		below := 0.0
		if rank > 0 {
			below = q.bestRank[rank-1]
		}
		// Where the number fell within the rank's interval is a fresh uniform number.
		route = (q.bestRank[rank] - route) / (q.bestRank[rank] - below)
	}
	tied := q.lengths.ofLength(q.queues[q.lengths.servers[rank]].length())
	return int(tied[min(pick(route, len(tied)), len(tied)-1)])
}

// release removes the tasks that have ended by now from the servers below a node that has some.
func (q *shortestQueue) release(node int, now float64) {
	if server := node - len(q.nextEnd)/2; server >= 0 {
		queue := &q.queues[server]
		next := q.nextEnd[node]
		for next <= now {
			q.lengths.shorten(server, queue.length())
			next = queue.pop()
		}
		q.nextEnd[node] = next
		return
	}
	for child := 2 * node; child <= 2*node+1; child++ {
		if q.nextEnd[child] <= now {
			q.release(child, now)
		}
	}
	q.nextEnd[node] = workload.Earlier(q.nextEnd[2*node], q.nextEnd[2*node+1])
}

func (q *shortestQueue) Rewind(by float64) {
	workload.Rewind(q.nextEnd, by)
	for i := range q.queues {
		queue := &q.queues[i]
		workload.Rewind(queue.ring, by)
		queue.last = max(queue.last-by, 0)
	}
}

// endTimes is the times at which the tasks of one queue will end.
type endTimes struct {
	ring       []float64 // its length is a power of two
	head, tail int
	last       float64
}

func (e *endTimes) length() int { return e.tail - e.head }

func (e *endTimes) push(end float64) {
	if e.length() == len(e.ring) {
		e.grow()
	}
	e.ring[e.tail&(len(e.ring)-1)] = end
	e.tail++
	e.last = end
}

// grow doubles a full ring. Two copies in a row leave every entry where the wider mask looks for it.
func (e *endTimes) grow() {
	if e.ring == nil {
		e.ring = make([]float64, 4)
	}
	e.ring = slices.Repeat(e.ring, 2)
}

// pop drops the first task, and returns the end of the next, or +Inf.
func (e *endTimes) pop() float64 {
	if e.head++; e.head == e.tail {
		return math.Inf(1)
	}
	return e.ring[e.head&(len(e.ring)-1)]
}

// A ranking keeps servers in order of queue length. A length changes by one at a time, so a swap
// to the edge of the servers of that length restores the order.
type ranking struct {
	servers, rankOf []int32
	// shorter[n] is the number of servers with fewer than n tasks.
	shorter []int32
}

func newRanking(servers int) ranking {
	all := make([]int32, servers)
	for i := range all {
		all[i] = int32(i)
	}
	return ranking{servers: all, rankOf: slices.Clone(all), shorter: []int32{0, int32(servers)}}
}

func (r *ranking) ofLength(length int) []int32 {
	return r.servers[r.shorter[length]:r.shorter[length+1]]
}

func (r *ranking) lengthen(server, from int) {
	if from+2 == len(r.shorter) {
		r.shorter = append(r.shorter, int32(len(r.servers)))
	}
	r.shorter[from+1]--
	r.move(server, r.shorter[from+1])
}

func (r *ranking) shorten(server, from int) {
	r.move(server, r.shorter[from])
	r.shorter[from]++
}

func (r *ranking) move(server int, to int32) {
	from, other := r.rankOf[server], r.servers[to]
	r.servers[from], r.rankOf[other] = other, from
	r.servers[to], r.rankOf[server] = int32(server), to
}
