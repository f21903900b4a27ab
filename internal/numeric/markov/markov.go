// Package markov builds finite, sparse, continuous-time Markov chains and finds their steady state.
package markov

import (
	"errors"
	"slices"
)

// Errors for a chain that is past a limit.
var (
	ErrTooLarge      = errors.New("the chain has too many states")
	ErrNoConvergence = errors.New("the balance equations did not converge")
)

// A Chain is the rates between states that are numbered from 0.
type Chain struct {
	// moves[from] has each other state at most once, in order.
	moves [][]entry
}

// An entry is one element of a sparse row.
type entry struct {
	index int
	value float64
}

// Explore builds the chain of the states that can be reached from start, and lists them by number.
// For each state, moves must call to with every successor and its rate. A successor may come more
// than once, and may be the state itself. Past maxStates, Explore returns ErrTooLarge.
func Explore[S comparable](start S, maxStates int, moves func(from S, to func(S, float64))) (*Chain, []S, error) {
	chain, states, number := new(Chain), []S{start}, map[S]int{start: 0}
	var row []entry
	to := func(s S, rate float64) {
		if rate <= 0 {
			return
		}
		n, seen := number[s]
		if !seen {
			n = len(states)
			number[s], states = n, append(states, s)
		}
		if n != len(chain.moves) {
			row = append(row, entry{n, rate})
		}
	}
	for from := 0; from < len(states); from++ {
		row = row[:0]
		moves(states[from], to)
		if len(states) > maxStates {
			return nil, nil, ErrTooLarge
		}
		chain.moves = append(chain.moves, merged(row))
	}
	return chain, states, nil
}

// merged returns a row in order of index, with the values of equal indices added up.
func merged(row []entry) []entry {
	slices.SortStableFunc(row, func(a, b entry) int { return a.index - b.index })
	out := make([]entry, 0, len(row))
	for _, e := range row {
		if last := len(out) - 1; last >= 0 && out[last].index == e.index {
			out[last].value += e.value
		} else {
			out = append(out, e)
		}
	}
	return out
}

// Stationary returns the long-run probability of each state of an irreducible chain.
//
// A chain that can be numbered into a narrow band is solved by elimination, to full precision.
// Any other is solved by iteration, within a fixed number of steps, or else ErrNoConvergence.
func (c *Chain) Stationary() ([]float64, error) {
	position := c.bandOrder()
	if band := c.renumbered(position).band(); band.affordable() {
		if law, ok := band.eliminate(); ok {
			original := make([]float64, len(law))
			for state, p := range position {
				original[state] = law[p]
			}
			return original, nil
		}
	}
	// Explore's order follows the flow of probability, which suits the preconditioner better.
	return c.iterate()
}

// bandOrder numbers the states breadth first, whichever way the moves go, so that neighbours get
// close numbers (Cuthill and McKee 1969). It returns each state's new number.
func (c *Chain) bandOrder() []int {
	sources := c.transposed()
	position := slices.Repeat([]int{-1}, len(c.moves))
	position[0] = 0
	order := append(make([]int, 0, len(position)), 0)
	for i := 0; i < len(order); i++ {
		for _, neighbours := range [][]entry{c.moves[order[i]], sources[order[i]]} {
			for _, e := range neighbours {
				if position[e.index] < 0 {
					position[e.index], order = len(order), append(order, e.index)
				}
			}
		}
	}
	return position
}

func (c *Chain) renumbered(position []int) *Chain {
	moves := make([][]entry, len(c.moves))
	var row []entry
	for from, old := range c.moves {
		row = row[:0]
		for _, e := range old {
			row = append(row, entry{position[e.index], e.value})
		}
		moves[position[from]] = merged(row)
	}
	return &Chain{moves: moves}
}

// transposed lists the moves into each state, in order of their source.
func (c *Chain) transposed() [][]entry {
	sources := make([][]entry, len(c.moves))
	for from, row := range c.moves {
		for _, e := range row {
			sources[e.index] = append(sources[e.index], entry{from, e.value})
		}
	}
	return sources
}

// total adds in order. The last bits of floats.Sum depend on where in memory the slice lies.
func total(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum
}
