package recomputation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

var nelsonTowsleyTantawi = map[string]item{
	"nelson-towsley-tantawi-1988/figure-3": {claims: append(splittingClaims(8, 0.7, 0.75), geometricJobs(4, 0.5), geometricJobs(8, 0.3))},
	"nelson-towsley-tantawi-1988/figure-4": {claims: splittingClaims(32, 0.9, 0.92)},
	"nelson-towsley-tantawi-1988/figure-6": {claims: []claim{manyServersGain, manyServersGain}},
	"nelson-towsley-tantawi-1988/figure-8": {claims: []claim{
		leastPartition(0.5, 0.97, func(edit, _ float64) bool { return edit < 1 }),
		leastPartition(0.5, 0.9, func(edit, batch float64) bool { return min(edit, batch) > 1 }),
		func(*sample) float64 {
			return crossing(0.94, 0.95, func(load float64) float64 {
				edit, _ := partitionRatios(0.5, load, 1)
				return edit - 1
			})
		},
	}},
	"nelson-towsley-tantawi-1988/figure-9":  {claims: []claim{leastPartition(0.95, 0.97, func(edit, _ float64) bool { return edit < 1 })}},
	"nelson-towsley-tantawi-1988/figure-10": {claims: bestSplitClaims(0.1)},
	"nelson-towsley-tantawi-1988/figure-11": {claims: append(bestSplitClaims(0.2), func(*sample) (most float64) {
		for _, rate := range []float64{0.01, 0.5, 1, 2, 3} {
			most = max(most, bestSplit(1, rate))
		}
		return most
	})},
}

// centralSplit is C/S with tasks of mean 1.
func centralSplit(servers int, rate float64, sizes count) float64 {
	return centralResponse(servers, tasksInQueue(servers, rate, sizes), sizes)
}

func geometricJobs(servers int, rate float64) claim {
	return func(*sample) float64 { return centralSplit(servers, rate, geometric(float64(servers), 1)) }
}

// manyServersGain has 256 servers at load 0.5, where fewer than 1 in 10²⁰ unsplit jobs wait.
func manyServersGain(*sample) float64 { return 8 / centralSplit(256, 0.5*256/8, fixed(8)) }

func bestSplitClaims(overhead float64) (claims []claim) {
	for _, rate := range []float64{0.5, 1, 2, 3, 4, 5} {
		claims = append(claims, func(*sample) float64 { return bestSplit(overhead, rate) })
	}
	return claims
}

func bestSplit(overhead, rate float64) float64 {
	responses := make([]float64, 16)
	for i := range responses {
		taskTime := 1/float64(i+1) + overhead
		responses[i] = taskTime * centralSplit(8, rate*taskTime, fixed(i+1))
	}
	return float64(1 + floats.MinIdx(responses))
}

// partitionRatios are the two classes' responses with so many of 16 servers kept for edit jobs,
// over those in a shared pool.
func partitionRatios(editShare, load float64, editServers int) (edit, batch float64) {
	const servers, tasks = 16, 16
	mixed := fixed(tasks)
	mixed[1], mixed[tasks] = editShare, 1-editShare
	rate := load * servers / mixed.mean()
	shared := tasksInQueue(servers, rate, mixed)
	return centralSplit(editServers, rate*editShare, fixed(1)) / centralResponse(servers, shared, fixed(1)),
		centralSplit(servers-editServers, rate*(1-editShare), fixed(tasks)) / centralResponse(servers, shared, fixed(tasks))
}

// leastPartition is the fewest edit servers whose ratios meet a condition at all loads up to a highest.
func leastPartition(editShare, highest float64, holds func(edit, batch float64) bool) claim {
	return func(*sample) float64 {
		for editServers := 1; editServers < 16; editServers++ {
			fails := func(load float64) bool { return !holds(partitionRatios(editShare, load, editServers)) }
			if !slices.ContainsFunc([]float64{0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, highest}, fails) {
				return float64(editServers)
			}
		}
		return math.NaN()
	}
}

// splittingClaims are those of Figs 3 and 4. D/S crosses C/NS between two loads.
func splittingClaims(servers int, from, to float64) []claim {
	formula := func(load float64) float64 { // of Nelson and Tantawi (1988)
		scale := 0.0
		for i := range servers {
			scale += 1 / float64(i+1) / 1.5
		}
		return (scale + 4*load/11*(1-scale)) * (12 - load) / (8 * (1 - load))
	}
	return []claim{
		func(s *sample) float64 {
			return crossing(from, to, func(load float64) float64 { return math.Log(formula(load) / simulateUnsplit(s, servers, load)) })
		},
		func(s *sample) float64 {
			return crossing(from, to, func(load float64) float64 {
				return math.Log(simulateForkJoin(s, servers, load) / simulateUnsplit(s, servers, load))
			})
		},
		func(s *sample) (worst float64) {
			for _, load := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9} {
				worst = max(worst, 100*math.Abs(formula(load)/simulateForkJoin(s, servers, load)-1))
			}
			return worst
		},
	}
}

// simulateForkJoin is D/S. It follows the Markov chain of the queue lengths, and draws no task
// times: the jobs in the system are as many as the longest queue has tasks.
func simulateForkJoin(s *sample, servers int, load float64) float64 {
	name := fmt.Sprint("fork-join ", servers, load)
	return s.mean(name, func() (means []float64) {
		random, lengths, length := newRandom(name), make([]int, servers), batchLength(load, 4, 1000)
		for len(means) < 2+batches {
			found := 0
			for arrivals := 0; arrivals < length; {
				if event := int(random.Float64() * (float64(servers) + load)); event < servers {
					lengths[event] = max(lengths[event]-1, 0)
					continue
				}
				found, arrivals = found+slices.Max(lengths), arrivals+1
				for i := range lengths {
					lengths[i]++
				}
			}
			means = append(means, float64(found)/float64(length)/load)
		}
		return means[2:]
	})
}

// simulateUnsplit is C/NS.
func simulateUnsplit(s *sample, servers int, load float64) float64 {
	name := fmt.Sprint("unsplit ", servers, load)
	return s.mean(name, func() []float64 {
		c, random := newCluster(servers), newRandom(name)
		work := distuv.Gamma{Alpha: float64(servers), Beta: 1, Src: random}
		var waiting []*job
		return c.run(random, load, batchLength(load, 2, 10000), func(j *job) {
			if idle := slices.IndexFunc(c.queues, func(q []task) bool { return len(q) == 0 }); idle >= 0 {
				c.give(idle, j, work.Rand())
			} else {
				waiting, j.unfinished = append(waiting, j), 1
			}
		}, func(server int, _ *job) {
			if len(waiting) > 0 {
				waiting[0].unfinished = 0
				c.give(server, waiting[0], work.Rand())
				waiting = waiting[1:]
			}
		})
	})
}
