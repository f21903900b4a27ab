package closed

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/numeric/markov"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// maxStates is the largest Markov chain that is solved.
const maxStates = 200_000

func (n *network) chainResults() []model.Result {
	m, err := n.solve()
	if err != nil {
		none := slices.Repeat([]float64{math.NaN()}, len(n.stages))
		return means{math.NaN(), none, none}.results(chainMethod, model.Exact, err.Error()+"; use the simulation")
	}
	return m.results(chainMethod, model.Exact, "")
}

// solve finds the steady state of the network's Markov chain.
func (n *network) solve() (means, error) {
	if n.countStates() > maxStates {
		return means{}, fmt.Errorf("the Markov chain has more than %d states", maxStates)
	}
	space := newStateSpace(n)
	chain, states, err := space.explore()
	if err != nil {
		return means{}, err
	}
	law, err := chain.Stationary()
	if err != nil {
		return means{}, err
	}

	stages := len(n.stages)
	m, arrivals := means{jobs: make([]float64, stages), seen: make([]float64, stages)}, make([]float64, stages)
	for k, s := range states {
		for i, table := range space {
			m.jobs[i] += law[k] * float64(table.jobs(s.at(i)))
		}
		space.moves(s, func(mv move) {
			if mv.enters >= 0 {
				arrivals[mv.enters] += law[k] * mv.rate
				m.seen[mv.enters] += law[k] * mv.rate * float64(mv.finds)
			}
		})
	}
	for i := range stages {
		m.seen[i] /= arrivals[i]
	}
	m.throughput = arrivals[0]
	return m, nil
}

// countStates counts without listing. Past maxStates it returns any larger number.
func (n *network) countStates() float64 {
	jobs, last := n.population, len(n.stages)-1
	// Each way to share the jobs among the stages has a state. Checking that first keeps the
	// convolutions short: with three stages or more, only a small population gets past it.
	if shares := multisets(jobs, last); shares > maxStates {
		return shares
	}
	ways := countStageStates(n.stages[0], jobs)
	for i := 1; i <= last; i++ {
		own := countStageStates(n.stages[i], jobs)
		for total := jobs; total == jobs || total >= 0 && i < last; total-- {
			sum := 0.0
			for here := range total + 1 {
				sum += own[here] * ways[total-here]
			}
			ways[total] = sum
		}
	}
	return ways[jobs]
}

// countStageStates gives the number of a stage's states by its number of jobs, which is its longest queue.
func countStageStates(s queue.Bank, population int) []float64 {
	// Counts that are this large only need to stay large, and their differences to stay exact.
	const plenty = 1e15
	counts, fewer := slices.Repeat([]float64{plenty}, population+1), 0.0
	for jobs := range counts {
		atMost := 1.0
		for _, g := range s {
			atMost *= multisets(jobs, g.Count)
		}
		if atMost > plenty {
			break
		}
		counts[jobs], fewer = atMost-fewer, atMost
	}
	return counts
}

// multisets is the binomial coefficient of a+b over b: the ways for b identical queues to hold up
// to a tasks each, and for b+1 stages to share a jobs.
func multisets(a, b int) float64 {
	count := 1.0
	for i := 1; i <= min(a, b); i++ {
		count = math.Round(count * float64(max(a, b)+i) / float64(i))
	}
	return count
}

// A state is the number of each stage's own state in its table, in four bytes each.
type state string

func (s state) at(stage int) int {
	return int(binary.LittleEndian.Uint32([]byte(s[4*stage : 4*stage+4])))
}

func put(s []byte, stage, number int) { binary.LittleEndian.PutUint32(s[4*stage:], uint32(number)) }

// A stateSpace has a table for each stage.
type stateSpace []*stageTable

// A move is the end of a task. If that ends its job's stay, the job enters a stage and finds so
// many others there; otherwise enters is −1.
type move struct {
	to            state
	rate          float64
	enters, finds int
}

func newStateSpace(n *network) stateSpace {
	var space stateSpace
	for i, s := range n.stages {
		jobs := 0
		if i == 0 {
			jobs = n.population
		}
		space = append(space, newStageTable(s, jobs))
	}
	return space
}

// explore starts with each stage in the first state of its table: all jobs at the first stage.
func (space stateSpace) explore() (*markov.Chain, []state, error) {
	return markov.Explore(state(make([]byte, 4*len(space))), maxStates, func(from state, to func(state, float64)) {
		space.moves(from, func(m move) { to(m.to, m.rate) })
	})
}

func (space stateSpace) moves(from state, yield func(move)) {
	to := make([]byte, len(from))
	for i, table := range space {
		for _, end := range table.taskEnds(from.at(i)) {
			copy(to, from)
			put(to, i, end.to)
			m := move{rate: end.rate, enters: -1}
			if end.departs {
				m.enters = (i + 1) % len(space)
				before := state(to).at(m.enters)
				m.finds = space[m.enters].jobs(before)
				put(to, m.enters, space[m.enters].afterArrival(before))
			}
			m.to = state(to)
			yield(m)
		}
	}
}
