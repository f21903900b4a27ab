// Package precedence analyses the acyclic graph of a fork-join network, and compiles it for
// simulators that take one node at a time through a block of jobs.
package precedence

import "slices"

// A Graph lists its nodes so that each comes after its predecessors.
type Graph []Node

// A Node is a queue, or a junction: a join that takes no time.
type Node struct {
	Before   []int
	Junction bool
}

// Parallel is so many queues side by side.
func Parallel(queues int) Graph { return make(Graph, queues) }

// Queues counts the nodes that are not junctions.
func (g Graph) Queues() int {
	queues := 0
	for _, node := range g {
		if !node.Junction {
			queues++
		}
	}
	return queues
}

// Ends lists the nodes with no successor.
func (g Graph) Ends() []int {
	awaited := make([]bool, len(g))
	for _, node := range g {
		for _, from := range node.Before {
			awaited[from] = true
		}
	}
	var ends []int
	for i := range g {
		if !awaited[i] {
			ends = append(ends, i)
		}
	}
	return ends
}

// Finishes returns when each node of a job that is alone ends, given the nodes' times.
func (g Graph) Finishes(times []float64) []float64 {
	finishes := make([]float64, len(g))
	for i, node := range g {
		for _, from := range node.Before {
			finishes[i] = max(finishes[i], finishes[from])
		}
		finishes[i] += times[i]
	}
	return finishes
}

// Through returns the length of the longest path through each node.
func (g Graph) Through(times []float64) []float64 {
	through, after := g.Finishes(times), make([]float64, len(g))
	for i, node := range slices.Backward(g) {
		through[i] += after[i]
		for _, from := range node.Before {
			after[from] = max(after[from], after[i]+times[i])
		}
	}
	return through
}

// Unit gives every queue the time 1.
func (g Graph) Unit() []float64 {
	times := make([]float64, len(g))
	for i, node := range g {
		if !node.Junction {
			times[i] = 1
		}
	}
	return times
}

// Depth is the most queues on one path.
func (g Graph) Depth() int { return int(slices.Max(g.Finishes(g.Unit()))) }

// Span is about how many single queues' delays the delay of the graph is worth, if its queues are
// alike: each level of w queues counts as the largest of w exponential times.
func (g Graph) Span() float64 {
	widths := make([]float64, len(g)+1)
	span := 0.0
	for i, level := range g.Finishes(g.Unit()) {
		if !g[i].Junction {
			widths[int(level)]++
			span += 1 / widths[int(level)]
		}
	}
	return span
}

// Criticality guesses how often each node is on a job's longest path, given the nodes' mean delays.
// A join passes its own share back to its predecessors, in proportion to the square of their mean
// finish. It only weights control variates, so a poor guess costs time and not accuracy.
func (g Graph) Criticality(delays []float64) []float64 {
	finishes, shares := g.Finishes(delays), make([]float64, len(g))
	passBack := func(share float64, nodes []int) {
		total := 0.0
		for _, i := range nodes {
			total += float64(finishes[i] * finishes[i])
		}
		for _, i := range nodes {
			if total > 0 {
				shares[i] += share * finishes[i] * finishes[i] / total
			}
		}
	}
	passBack(1, g.Ends())
	for i, node := range slices.Backward(g) {
		passBack(shares[i], node.Before)
	}
	return shares
}

// Keep returns the graph in which only the marked nodes take time. The others vanish, or stay as
// junctions where they join several kept nodes: bypassing those could square the number of edges.
func (g Graph) Keep(kept []bool) Graph {
	const nothing = -1
	var reduced Graph
	standsFor := make([]int, len(g))
	for i, node := range g {
		var before []int
		for _, from := range node.Before {
			if standsFor[from] != nothing {
				before = append(before, standsFor[from])
			}
		}
		slices.Sort(before)
		before = slices.Compact(before)
		switch {
		case kept[i] || len(before) > 1:
			standsFor[i] = len(reduced)
			reduced = append(reduced, Node{Before: before, Junction: !kept[i]})
		case len(before) == 1:
			standsFor[i] = before[0]
		default:
			standsFor[i] = nothing
		}
	}
	return reduced
}
