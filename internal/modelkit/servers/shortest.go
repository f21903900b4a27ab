package servers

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
	q := &shortestQueue{split: split, queues: newQueues(servers), lengths: newRanking(servers), running: newAlarms(servers)}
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
		end := Later(queue.last, now)
		q.running.advance(server, end+tasks[0])
		for _, task := range tasks {
			end += task
			queue.push(end)
		}
		return end
	}

	join := now
	for i, task := range tasks {
		var server, length int
		if q.bestRank == nil {
			server = q.lengths.lengthenAnyShortest(routes[i])
		} else {
			server, length = q.choose(routes[i])
			q.lengths.lengthen(server, length, 1)
		}
		queue := &q.queues[server]
		end := Later(queue.last, now) + task
		q.running.advance(server, end)
		queue.push(end)
		join = Later(join, end)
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
		queue.dropUntil(now)
		q.lengths.shorten(server, length, length-queue.length())
		return queue.first()
	})
}

func (q *shortestQueue) Rewind(by float64) {
	for _, level := range q.running {
		Rewind(level, by)
	}
	rewindQueues(q.queues, by)
}
