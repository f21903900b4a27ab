package recomputation

import (
	"crypto/sha256"
	"math"
	"math/rand/v2"
)

// newRandom seeds Go's generator by the name of what it serves.
func newRandom(name string) *rand.Rand {
	return rand.New(rand.NewPCG(rand.NewChaCha8(sha256.Sum256([]byte(name))).Uint64(), 0))
}

// batchLength is a number of jobs that spans several relaxation times of a queue, for arrivals and
// work whose squared coefficients of variation add up to variability.
func batchLength(load, variability float64, least int) int {
	return *effort * max(least, int(8*variability/((1-load)*(1-load))))
}

type job struct {
	// unfinished counts tasks, and done is the set of servers that have finished theirs.
	unfinished int
	done       uint
}

type task struct {
	*job
	time float64
}

// A cluster simulates FCFS servers event by event. The product instead computes each job's end from
// the job before, by a recursion.
type cluster struct {
	now    float64
	queues [][]task
	ends   []float64
	// present counts the jobs in the system.
	present int
}

func newCluster(servers int) *cluster {
	c := &cluster{queues: make([][]task, servers), ends: make([]float64, servers)}
	for i := range c.ends {
		c.ends[i] = math.Inf(1)
	}
	return c
}

func (c *cluster) give(server int, j *job, time float64) {
	j.unfinished++
	if c.queues[server] = append(c.queues[server], task{j, time}); len(c.queues[server]) == 1 {
		c.ends[server] = c.now + time
	}
}

// run returns the mean response of each batch of Poisson arrivals, by Little's law. arrive and
// finish give out a job's tasks; it leaves when it has none. Jobs that never have one do not count.
// Two batches are the warm-up.
func (c *cluster) run(random *rand.Rand, rate float64, length int, arrive func(*job), finish func(server int, j *job)) []float64 {
	var means []float64
	for len(means) < 2+batches {
		area := 0.0
		for counted := 0; counted < length; {
			arrival := c.now + random.ExpFloat64()/rate
			for {
				server, next := -1, arrival
				for i, end := range c.ends {
					if end < next {
						server, next = i, end
					}
				}
				area, c.now = area+float64(c.present)*(next-c.now), next
				if server < 0 {
					break
				}
				c.endTask(server, finish)
			}
			j := new(job)
			if arrive(j); j.unfinished > 0 {
				c.present++
				counted++
			}
		}
		means = append(means, area/float64(length))
	}
	return means[2:]
}

func (c *cluster) endTask(server int, finish func(server int, j *job)) {
	queue := c.queues[server]
	j := queue[0].job
	if len(queue) == 1 {
		c.queues[server], c.ends[server] = queue[:0], math.Inf(1)
	} else {
		c.queues[server], c.ends[server] = queue[1:], c.now+queue[1].time
	}
	j.unfinished--
	if finish(server, j); j.unfinished == 0 {
		c.present--
	}
}
