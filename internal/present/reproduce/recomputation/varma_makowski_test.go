package recomputation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"
)

var varmaMakowski = map[string]item{
	"varma-makowski-1990/table-1": {cell: networkCell(5.06, 4.35, exponential.response), claims: []claim{
		exponential.alone, exponential.slope,
		// By load 0.95, (1 − load) × mean is within 0.5% of its limit.
		func(s *sample) float64 { return 0.05 * exponential.response(s, 0.95) },
	}},
	"varma-makowski-1990/table-2": {cell: networkCell(4, 0.53, constantTasks), claims: []claim{
		func(s *sample) float64 { return 1e-7 * constantTasks(s, 1-1e-7) },
		func(s *sample) float64 { return 2e-7 * constantTasks(s, 1-1e-7) },
	}},
	"varma-makowski-1990/table-3": {cell: networkCell(6.14, 347.05, veryVariable.response), claims: []claim{
		func(*sample) float64 { return veryVariable.variance },
		veryVariable.alone, veryVariable.slope, quadraticAtZero,
		func(s *sample) float64 { return 4*exponential.slope(s) - 3*quadraticAtZero(s) - 1 },
		func(s *sample) float64 { return 2 * (1 + quadraticAtZero(s) - 2*exponential.slope(s)) },
	}},
	"varma-makowski-1990/table-4": {cell: networkCell(4.76, 2.54, erlang.response), claims: []claim{erlang.alone}},
	"varma-makowski-1990/table-5": {cell: networkCell(5.8, 33.75, variable.response), claims: []claim{variable.alone}},
}

func quadraticAtZero(s *sample) float64 {
	return 2 * veryVariable.slope(s) / (1 + veryVariable.variance)
}

// networkCell takes the light-traffic response and the heavy-traffic limit that the paper prints.
func networkCell(alone, limit float64, response func(s *sample, load float64) float64) func(cell, *sample) float64 {
	return func(c cell, s *sample) float64 {
		load := c.at("load")
		formula := alone + limit*load/(1-load)
		switch {
		case strings.HasPrefix(c.Quantity, "Eq."):
			return formula
		case c.Quantity == "Simulation":
			return response(s, load)
		}
		return 100 * (1 - formula/response(s, load))
	}
}

// constantTasks is the longest path, and the wait in the M/D/1 queue at the first node. No job waits later.
func constantTasks(_ *sample, load float64) float64 { return 4 + load/(2*(1-load)) }

// predecessors gives each of the seven nodes the set of those that it waits for.
var predecessors = [...]uint{0, 1 << 0, 1 << 0, 1 << 1, 1 << 2, 1 << 2, 1<<3 | 1<<4 | 1<<5}

// A taskLaw has mean 1.
type taskLaw struct {
	name     string
	variance float64
	draw     func(*rand.Rand) float64
}

var (
	exponential  = taskLaw{"exponential", 1, (*rand.Rand).ExpFloat64}
	erlang       = taskLaw{"erlang", 0.5, func(r *rand.Rand) float64 { return (r.ExpFloat64() + r.ExpFloat64()) / 2 }}
	variable     = hyperexponential(0.05, 0.1, 1.9)
	veryVariable = hyperexponential(0.005, 0.01, 1.99)
)

func hyperexponential(p, slow, fast float64) taskLaw {
	density := func(t float64) float64 { return p*slow*math.Exp(-slow*t) + (1-p)*fast*math.Exp(-fast*t) }
	variance := quad.Fixed(func(t float64) float64 { return (t - 1) * (t - 1) * density(t) }, 0, 40/slow, 400, nil, 0)
	return taskLaw{fmt.Sprint("hyperexponential ", p), variance, func(r *rand.Rand) float64 {
		if r.Float64() < p {
			return r.ExpFloat64() / slow
		}
		return r.ExpFloat64() / fast
	}}
}

func (l taskLaw) response(s *sample, load float64) float64 {
	name := fmt.Sprint(l.name, " at ", load)
	return s.mean(name, func() []float64 {
		c, random := newCluster(len(predecessors)), newRandom(name)
		return c.run(random, load, batchLength(load, 1+l.variance, int(1000/(1-load))), func(j *job) { c.give(0, j, l.draw(random)) },
			func(server int, j *job) {
				j.done |= 1 << server
				for node, before := range predecessors {
					if before&(1<<server) != 0 && before&^j.done == 0 {
						c.give(node, j, l.draw(random))
					}
				}
			})
	})
}

// independent averages samples that do not depend on each other.
func (l taskLaw) independent(s *sample, what string, draw func(*rand.Rand) float64) float64 {
	return s.mean(l.name+what, func() []float64 {
		random, means, length := newRandom(l.name+what), make([]float64, batches), *effort*20000
		for i := range batches * length {
			means[i/length] += draw(random) / float64(length)
		}
		return means
	})
}

type times = [len(predecessors)]float64

func (l taskLaw) drawTasks(random *rand.Rand) (tasks times) {
	for i := range tasks {
		tasks[i] = l.draw(random)
	}
	return tasks
}

// longestPath lists the network's three paths.
func longestPath(t times) float64 { return t[0] + max(t[1]+t[3], t[2]+t[4], t[2]+t[5]) + t[6] }

func (l taskLaw) alone(s *sample) float64 {
	return l.independent(s, " alone", func(r *rand.Rand) float64 { return longestPath(l.drawTasks(r)) })
}

// slope integrates, by sampling, the delay from one earlier job over the time by which it leads.
// The product has that integral in closed form, or solves the Markov chain of the two jobs.
func (l taskLaw) slope(s *sample) float64 {
	return l.independent(s, " slope", func(r *rand.Rand) float64 {
		leader, tagged := l.drawTasks(r), l.drawTasks(r)
		reach := longestPath(leader)
		lead := reach * r.Float64()
		ends := endTimes(tagged, lead, endTimes(leader, 0, times{}))
		return reach * (ends[len(ends)-1] - lead - longestPath(tagged))
	})
}

// endTimes takes a job through servers that are busy until given times.
func endTimes(tasks times, arrival float64, busyUntil times) (ends times) {
	for node, before := range predecessors {
		start := max(arrival, busyUntil[node])
		for other := range node {
			if before&(1<<other) != 0 {
				start = max(start, ends[other])
			}
		}
		ends[node] = start + tasks[node]
	}
	return ends
}
