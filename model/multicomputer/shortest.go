package multicomputer

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/workload"
)

// shortestQueue serves jsq-task and jsq-job, in O(log servers) a task for any number of choices.
type shortestQueue struct {
	split   bool
	queues  []endTimes
	lengths ranking
	// running holds the end of each server's running task.
	running alarms
	// bestRank is nil where all queues are looked at.
	bestRank *leastRank
}

func newShortestQueue(servers, choices int, split bool) *shortestQueue {
	q := &shortestQueue{split: split, queues: make([]endTimes, servers), lengths: newRanking(servers), running: newAlarms(servers)}
	for i := range q.queues {
		q.queues[i].ring = slices.Repeat([]float64{never}, 8)
	}
	if choices < servers {
		q.bestRank = newLeastRank(servers, choices)
	}
	return q
}

func (q *shortestQueue) Fork(now float64, tasks, routes []float64) float64 {
	q.release(now)
	if !q.split {
		server, length := q.choose(routes[0])
		q.lengths.lengthen(server, length, len(tasks))
		queue := &q.queues[server]
		end := workload.Later(queue.last, now)
		q.running.advance(server, end+tasks[0])
		for _, task := range tasks {
			end += task
			queue.push(end)
		}
		return end
	}

	join := now
	for i, task := range tasks {
		server, length := q.choose(routes[i])
		q.lengths.lengthen(server, length, 1)
		queue := &q.queues[server]
		end := workload.Later(queue.last, now) + task
		q.running.advance(server, end)
		queue.push(end)
		join = workload.Later(join, end)
	}
	return join
}

// choose draws only the rank of the shortest of the choices. By symmetry, every queue of that
// length is then as likely as any other to be the one that wins the tie.
func (q *shortestQueue) choose(route float64) (server, length int) {
	length = q.lengths.least
	if q.bestRank != nil {
		var rank int
		rank, route = q.bestRank.draw(route)
		length = q.queues[q.lengths.servers[rank]].length()
	}
	tied := q.lengths.ofLength(length)
	return int(tied[min(pick(route, len(tied)), len(tied)-1)]), length
}

// release removes the tasks that have ended by now.
func (q *shortestQueue) release(now float64) {
	q.running.ring(now, func(server int) float64 {
		queue := &q.queues[server]
		length := queue.length()
		next := queue.dropUntil(now)
		q.lengths.shorten(server, length, length-queue.length())
		return next
	})
}

func (q *shortestQueue) Rewind(by float64) {
	for _, level := range q.running {
		workload.Rewind(level, by)
	}
	for i := range q.queues {
		queue := &q.queues[i]
		workload.Rewind(queue.ring, by)
		queue.last = max(queue.last-by, 0)
	}
}

var never = math.Inf(1)

// endTimes is the times at which the tasks of one queue will end, followed by never.
type endTimes struct {
	ring       []float64 // its length is a power of two
	head, tail int
	last       float64
}

func (e *endTimes) length() int { return e.tail - e.head }

func (e *endTimes) push(end float64) {
	e.ring[e.tail&(len(e.ring)-1)], e.last = end, end
	if e.tail++; e.tail-e.head == len(e.ring) {
		// Two copies in a row leave every entry where the wider mask looks for it.
		e.ring = append(e.ring, e.ring...)
	}
	e.ring[e.tail&(len(e.ring)-1)] = never
}

// dropUntil drops the tasks that end by now, and returns the end of the next.
func (e *endTimes) dropUntil(now float64) float64 {
	ring := e.ring
	for head := e.head; ; head++ {
		if next := ring[head&(len(ring)-1)]; next > now {
			e.head = head
			return next
		}
	}
}
