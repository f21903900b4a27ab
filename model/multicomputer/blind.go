package multicomputer

import (
	"github.com/forksweep/forksweep/internal/modelkit/workload"
)

// blindQueues serves the policies that never look at the queues, by Lindley's recursion.
type blindQueues struct {
	policy
	// free is the time at which each server will have done all it has.
	free []float64
	// sojourns adds up the tasks' times from fork to end, for a control variate.
	sojourns float64
}

func (q *blindQueues) Fork(now float64, tasks, routes []float64) float64 {
	free := q.free
	join, sojourns := now, 0.0
	switch {
	case !q.split:
		server := pick(routes[0], len(free))
		join = workload.Later(free[server], now)
		for _, task := range tasks {
			join += task
			sojourns += join - now
		}
		free[server] = join

	case q.routing == inTurn:
		server := pick(routes[0], len(free))
		for _, task := range tasks {
			end := workload.Later(free[server], now) + task
			free[server], join = end, workload.Later(join, end)
			sojourns += end - now
			if server++; server == len(free) {
				server = 0
			}
		}

	default:
		for i, task := range tasks {
			server := pick(routes[i], len(free))
			end := workload.Later(free[server], now) + task
			free[server], join = end, workload.Later(join, end)
			sojourns += end - now
		}
	}
	q.sojourns += sojourns
	return join
}

func (q *blindQueues) Rewind(by float64) { workload.Rewind(q.free, by) }

// pick turns a uniform number in [0, 1) into one of 0 to n−1.
func pick(uniform float64, n int) int { return int(uniform * float64(n)) }
