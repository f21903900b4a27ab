package dag

import "math/bits"

// The limits of emptyResponse: a set of nodes is one word, and there is a state for each set that
// can have ended.
const (
	maxEmptyNodes  = 64
	maxEmptyStates = 1 << 13
)

// emptyResponse is the mean response of a job that meets no other, for exponential tasks: the time
// to absorption of the Markov chain on the set of ended tasks (Kulkarni and Adlakha 1986). It
// reports false where the graph is past the limits.
func (s *system) emptyResponse() (float64, bool) {
	if len(s.graph) > maxEmptyNodes {
		return 0, false
	}
	awaits := make([]uint64, len(s.graph))
	for i, node := range s.graph {
		for _, from := range node.Before {
			awaits[i] |= 1 << from
		}
	}
	means := s.taskMeans()
	all := ^uint64(0) >> (64 - len(s.graph))
	remaining := map[uint64]float64{all: 0}

	var solve func(ended uint64) bool
	solve = func(ended uint64) bool {
		if _, solved := remaining[ended]; solved {
			return true
		}
		if len(remaining) >= maxEmptyStates {
			return false
		}
		totalRate, time := 0.0, 1.0
		for left := all &^ ended; left != 0; left &= left - 1 {
			node := bits.TrailingZeros64(left)
			if awaits[node]&^ended != 0 {
				continue
			}
			next := ended | 1<<node
			if !solve(next) {
				return false
			}
			totalRate += 1 / means[node]
			time += remaining[next] / means[node]
		}
		remaining[ended] = time / totalRate
		return true
	}
	ok := solve(0)
	return remaining[0], ok
}
