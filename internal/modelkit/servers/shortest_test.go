package servers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestJSQPlacesEveryTaskInAShortestQueue(t *testing.T) {
	for _, servers := range []int{3, fewServers, 100} {
		random, now := rand.New(rand.NewPCG(1, 2)), 0.0
		jsq := Policy{Shortest, true}.New(servers, servers)
		var queues []endTimes
		switch jsq := jsq.(type) {
		case *fewQueues:
			queues = jsq.queues
		case *shortestQueue:
			queues = jsq.queues
		}
		ends, placed := make([][]float64, servers), make([]int, servers)
		for range 3000 {
			// A fork has 6 tasks of mean 1 on average, which makes the load 0.99.
			now += random.ExpFloat64() * 6 / 0.99 / float64(servers)
			var tasks, routes []float64
			for range 1 + random.IntN(11) {
				tasks, routes = append(tasks, random.ExpFloat64()*random.ExpFloat64()), append(routes, random.Float64())
			}
			jsq.Fork(now, tasks, routes)

			shortest, longestChosen := math.MaxInt, 0
			for i, q := range queues {
				ends[i] = slices.DeleteFunc(ends[i], func(end float64) bool { return end <= now })
				for ; placed[i] < q.tail; placed[i]++ {
					longestChosen = max(longestChosen, len(ends[i]))
					ends[i] = append(ends[i], q.ring[placed[i]%len(q.ring)])
				}
				shortest = min(shortest, len(ends[i]))
			}
			if longestChosen > shortest {
				t.Fatalf("%d servers: a task joined a queue of %d, where another has %d", servers, longestChosen, shortest)
			}
		}
	}
}
