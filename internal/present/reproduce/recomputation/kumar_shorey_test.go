package recomputation

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

var kumarShorey = map[string]item{
	"kumar-shorey-1993/figure-10": {claims: boundClaims(4, 0.75, 0.8)},
	"kumar-shorey-1993/figure-11": {claims: append(boundClaims(7, 0.85, 0.9), func(*sample) float64 {
		// A lone job needs round k + 1 if it has more than kN tasks.
		const servers = 1e8
		return 1 / (1 - math.Exp(servers*math.Log1p(-1/(servers+1))))
	})},
	"kumar-shorey-1993/figure-17": {claims: []claim{policiesCross(4, 0.87, 0.93)}},
	"kumar-shorey-1993/figure-18": {claims: []claim{policiesCross(7, 0.94, 0.97)}},
	"kumar-shorey-1993/table-1": {
		cell: func(c cell, s *sample) float64 {
			servers, feedback, rate := int(c.at("servers")), c.at("feedback"), c.at("arrival_rate")
			switch c.Quantity {
			case "ρ":
				return 1 - tasksInQueue(1, rate/(1-feedback), poisson(1))[0]
			case "Eq. 27":
				return equation27(servers, feedback, rate)
			}
			return simulateFeedback(s, servers, feedback, rate)
		},
		claims: []claim{func(*sample) float64 {
			// Given n tasks, the work has mean n and variance n.
			return poisson(1).expect(func(n int) float64 { return float64(n + n*n) }) - 1
		}},
	},
}

// boundClaims are those of Figs 10 and 11. Bound 1 passes bound 3 between two loads.
func boundClaims(servers int, from, to float64) []claim {
	sizes, share := geometric(float64(servers), 0), geometric(1, 0)
	bound1 := func(load float64) float64 {
		return tasksInQueue(1, load, share).plus(share.positive()).mean() / (1 - sizes[0])
	}
	bound3 := func(load float64) float64 { return constantTasksResponse(servers, load, sizes) }
	return []claim{
		func(*sample) float64 {
			return float64(1 + floats.MaxIdx([]float64{bound1(0.3), centralResponse(servers, fixed(0), sizes), bound3(0.3)}))
		},
		func(*sample) float64 {
			return crossing(from, to, func(load float64) float64 { return math.Log(bound1(load) / bound3(load)) })
		},
		func(*sample) float64 { return bound1(0) },
	}
}

// constantTasksResponse solves Crommelin's (1932) chain of the tasks that wait at whole times, where
// the product finds the roots of its generating function. A job that comes u after such a time ends
// in the round that serves those, the tasks that came since, and its own.
func constantTasksResponse(servers int, rate float64, sizes count) float64 {
	arriving := func(time float64) count {
		// Panjer's recursion for a compound Poisson law.
		c := count{math.Exp(-rate * time * (1 - sizes[0]))}
		for n := 1; c[n-1] > negligible*c[0]; n++ {
			c = append(c, 0)
			for size := 1; size <= min(n, len(sizes)-1); size++ {
				c[n] += rate * time * float64(size) * sizes[size] * c[n-size] / float64(n)
			}
		}
		return c
	}
	perRound := arriving(1)
	waiting := count(untilNegligible(func(length int) []float64 {
		return stationary(length, len(perRound), servers, func(n int, move func(int, float64)) {
			for more, p := range perRound {
				move(max(n+more-servers, 0), p)
			}
		})
	})).plus(sizes.positive())
	rounds := func(tasks int) float64 { return float64((tasks + servers - 1) / servers) }
	return quad.Fixed(func(u float64) float64 { return waiting.plus(arriving(u)).expect(rounds) }, 0, 1, 6, nil, 0) / (1 - sizes[0])
}

// equation27 takes the queues as independent. A fork's time at one is a mixture of Erlang laws, so
// no Laplace transform need be inverted.
func equation27(servers int, feedback, rate float64) float64 {
	stages := tasksInQueue(1, rate/(1-feedback), poisson(1)).plus(poisson(1).positive())
	more := make([]float64, len(stages)) // than so many stages
	for n := len(stages) - 2; n >= 0; n-- {
		more[n] = more[n+1] + stages[n+1]
	}
	anyLate := func(t float64) float64 {
		late, ended := 0.0, math.Exp(-t)
		for n, p := range more {
			late, ended = late+ended*p, ended*t/float64(n+1)
		}
		return 1 - math.Pow(1-late, float64(servers))
	}
	fork := 0.0
	for from := 0.0; anyLate(from) > 1e-10; from += 5 {
		fork += quad.Fixed(anyLate, from, from+5, 12, nil, 0)
	}
	emptyFork := math.Exp(-float64(servers))
	emptyJob := (1 - feedback) * emptyFork / (1 - feedback*emptyFork)
	return fork / (1 - feedback) / (1 - emptyJob)
}

func drawPoisson(random *rand.Rand, mean int) (n int) {
	for sum := random.ExpFloat64(); sum < float64(mean); sum += random.ExpFloat64() {
		n++
	}
	return n
}

func simulateFeedback(s *sample, servers int, feedback, rate float64) float64 {
	name := fmt.Sprint("feedback ", servers, feedback, rate)
	return s.mean(name, func() []float64 {
		c, random := newCluster(servers), newRandom(name)
		fork := func(j *job) {
			for again := true; again; again = j.unfinished == 0 && random.Float64() < feedback {
				for range drawPoisson(random, servers) {
					c.give(random.IntN(servers), j, random.ExpFloat64())
				}
			}
		}
		length := batchLength(rate/(1-feedback), 3, int(4000*(1-feedback)))
		return c.run(random, rate, length, fork, func(_ int, j *job) {
			if j.unfinished == 0 && random.Float64() < feedback {
				fork(j)
			}
		})
	})
}

// policiesCross is the load at which joining the shortest queue by task and by batch are equally fast.
func policiesCross(servers int, from, to float64) claim {
	return func(s *sample) float64 {
		return crossing(from, to, func(load float64) float64 {
			return simulateShortestQueue(s, servers, load, true)/simulateShortestQueue(s, servers, load, false) - 1
		})
	}
}

// simulateShortestQueue gives both policies the same jobs, and breaks ties at random.
func simulateShortestQueue(s *sample, servers int, load float64, byTask bool) float64 {
	name := fmt.Sprint("shortest queue ", servers, load)
	return s.mean(fmt.Sprint(name, byTask), func() []float64 {
		c, random, ties := newCluster(servers), newRandom(name), newRandom("ties")
		shortest := func() (best int) {
			for i, tied := 1, 1; i < servers; i++ {
				if excess := len(c.queues[i]) - len(c.queues[best]); excess < 0 {
					best, tied = i, 1
				} else if excess == 0 {
					if tied++; ties.IntN(tied) == 0 {
						best = i
					}
				}
			}
			return best
		}
		return c.run(random, load, batchLength(load, 1, 3000), func(j *job) {
			server := 0
			for i := range drawPoisson(random, servers) {
				if i == 0 || byTask {
					server = shortest()
				}
				c.give(server, j, random.ExpFloat64())
			}
		}, func(int, *job) {})
	})
}
