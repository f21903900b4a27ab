package dag

import (
	"iter"
	"math/bits"
)

// The limits of a pairChain: a set of nodes is one word, and states multiply with a graph's width.
const (
	maxChainNodes  = 64
	maxChainStates = 1 << 13
)

// A pairChain is the Markov chain of two jobs with exponential tasks, whose state is the set of
// ended tasks of each. For one job it is that of Kulkarni and Adlakha (1986).
type pairChain struct {
	awaits []uint64 // each node's predecessors
	means  []float64
	all    uint64
	// remaining is the mean time until the tagged job ends.
	remaining map[pairState]float64
}

type pairState struct{ leader, tagged uint64 }

func (s *system) newPairChain() *pairChain {
	if len(s.graph) > maxChainNodes {
		return nil
	}
	c := &pairChain{awaits: make([]uint64, len(s.graph)), means: s.taskMeans(), all: ^uint64(0) >> (64 - len(s.graph))}
	for i, node := range s.graph {
		for _, from := range node.Before {
			c.awaits[i] |= 1 << from
		}
	}
	c.remaining = map[pairState]float64{{c.all, c.all}: 0}
	return c
}

// emptyResponse is the mean response of a job that meets no other, for exponential tasks.
// It reports false where the graph is past the limits.
func (s *system) emptyResponse() (float64, bool) {
	c := s.newPairChain()
	if c == nil {
		return 0, false
	}
	return c.timeLeft(pairState{leader: c.all})
}

// exponentialLightSlope is the exact two-job integral: the sum, over the leader's states, of the mean
// time that it spends in each, times the delay of a job that arrives then.
func (s *system) exponentialLightSlope() (float64, bool) {
	c := s.newPairChain()
	if c == nil {
		return 0, false
	}
	// This reaches every state that the sum needs.
	if _, ok := c.timeLeft(pairState{}); !ok {
		return 0, false
	}
	alone := c.remaining[pairState{leader: c.all}]
	integrals := map[uint64]float64{c.all: 0}
	var integral func(leader uint64) float64
	integral = func(leader uint64) float64 {
		if _, solved := integrals[leader]; !solved {
			sum, totalRate := c.remaining[pairState{leader: leader}]-alone, 0.0
			for node, rate := range c.running(leader, c.all) {
				sum, totalRate = sum+rate*integral(leader|node), totalRate+rate
			}
			integrals[leader] = sum / totalRate
		}
		return integrals[leader]
	}
	return integral(0), true
}

// running yields the tasks of a job that are in service at the free nodes, each as a set, with its rate.
func (c *pairChain) running(ended, free uint64) iter.Seq2[uint64, float64] {
	return func(yield func(uint64, float64) bool) {
		for left := free &^ ended; left != 0; left &= left - 1 {
			node := bits.TrailingZeros64(left)
			if c.awaits[node]&^ended == 0 && !yield(1<<node, 1/c.means[node]) {
				return
			}
		}
	}
}

func (c *pairChain) timeLeft(state pairState) (float64, bool) {
	if time, solved := c.remaining[state]; solved {
		return time, true
	}
	sum, totalRate := 1.0, 0.0
	follow := func(next pairState, rate float64) bool {
		time, ok := c.timeLeft(next)
		sum, totalRate = sum+rate*time, totalRate+rate
		return ok && len(c.remaining) < maxChainStates
	}
	for node, rate := range c.running(state.leader, c.all) {
		if !follow(pairState{state.leader | node, state.tagged}, rate) {
			return 0, false
		}
	}
	for node, rate := range c.running(state.tagged, state.leader) {
		if !follow(pairState{state.leader, state.tagged | node}, rate) {
			return 0, false
		}
	}
	c.remaining[state] = sum / totalRate
	return sum / totalRate, true
}
