package dag

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// The limits of a graph.
const (
	maxNodes      = 10_000
	maxEdges      = 100_000
	maxNameLength = 64
	maxTextLength = 1 << 19 // a task that carries the graph must fit in one message
)

// A graph is acyclic. Its nodes are numbered in order of first mention.
type graph struct {
	names []string
	// before and after are each node's direct predecessors and successors, ascending.
	before, after [][]int
	// order has every node after its predecessors. It goes deep first, so that few nodes at a time
	// are finished but still awaited.
	order []int
}

// parseGraph reads terms such as "a>b", "a>b>c" and "a", separated by white space.
func parseGraph(text string) (*graph, error) {
	if len(text) > maxTextLength {
		return nil, fmt.Errorf("the graph's text has %d bytes; the limit is %d", len(text), maxTextLength)
	}
	g := new(graph)
	numbers := make(map[string]int)
	edges := 0
	for _, term := range terms(text) {
		previous := -1
		for name := range strings.SplitSeq(term, ">") {
			node, seen := numbers[name]
			if !seen {
				if err := checkName(name); err != nil {
					return nil, fmt.Errorf("in %.80q: %w", term, err)
				}
				if node = len(g.names); node == maxNodes {
					return nil, fmt.Errorf("the graph has more than %d nodes", maxNodes)
				}
				numbers[name] = node
				g.names, g.before = append(g.names, name), append(g.before, nil)
			}
			if previous >= 0 {
				if edges++; edges > maxEdges {
					return nil, fmt.Errorf("the graph has more than %d edges", maxEdges)
				}
				g.before[node] = append(g.before[node], previous)
			}
			previous = node
		}
	}
	if len(g.names) == 0 {
		return nil, errors.New(`the graph has no node; write it as "a>b a>c b>d c>d"`)
	}
	g.after = make([][]int, len(g.names))
	for node, before := range g.before {
		slices.Sort(before)
		g.before[node] = slices.Compact(before)
		for _, from := range g.before[node] {
			g.after[from] = append(g.after[from], node)
		}
	}
	if err := g.sort(); err != nil {
		return nil, err
	}
	return g, nil
}

// terms splits at white space, except around ">".
func terms(text string) []string {
	parts := strings.Split(text, ">")
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	return strings.Fields(strings.Join(parts, ">"))
}

func checkName(name string) error {
	if name == "" {
		return errors.New(`">" needs a node on each side`)
	}
	if len(name) > maxNameLength {
		return fmt.Errorf("a node's name has %d bytes; the limit is %d", len(name), maxNameLength)
	}
	for _, r := range name {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' {
			return fmt.Errorf(`unexpected %q: names are made of letters, digits, "_" and ".", an edge is a>b, and spaces separate edges`, r)
		}
	}
	return nil
}

// sort sets the order, by Kahn's algorithm with a stack, or names a cycle.
func (g *graph) sort() error {
	awaited := make([]int, len(g.names))
	var ready []int
	for node, before := range slices.Backward(g.before) {
		if awaited[node] = len(before); len(before) == 0 {
			ready = append(ready, node)
		}
	}
	for len(ready) > 0 {
		node := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		g.order = append(g.order, node)
		for _, next := range slices.Backward(g.after[node]) {
			if awaited[next]--; awaited[next] == 0 {
				ready = append(ready, next)
			}
		}
	}
	if len(g.order) < len(g.names) {
		return fmt.Errorf("the graph has a cycle: %s", g.cycle(awaited))
	}
	return nil
}

// cycle spells one cycle. A node that still awaits something has a predecessor that does too, so
// walking back through such nodes must repeat one.
func (g *graph) cycle(awaited []int) string {
	stuck := func(node int) bool { return awaited[node] > 0 }
	node := slices.IndexFunc(awaited, func(n int) bool { return n > 0 })
	visited := make([]bool, len(g.names))
	var walk []int
	for !visited[node] {
		visited[node] = true
		walk = append(walk, node)
		node = g.before[node][slices.IndexFunc(g.before[node], stuck)]
	}
	cycle := walk[slices.Index(walk, node):]
	slices.Reverse(cycle)
	first := slices.Index(cycle, slices.Min(cycle))
	names := make([]string, len(cycle)+1)
	for i := range names {
		names[i] = g.names[cycle[(first+i)%len(cycle)]]
	}
	const shown = 24
	if len(names) > shown {
		return fmt.Sprintf("%s>…>%s (%d nodes)", strings.Join(names[:shown], ">"), names[0], len(cycle))
	}
	return strings.Join(names, ">")
}

// String is the canonical text: each edge once, ordered by its later-mentioned end. A node is named
// alone only where no edge would mention it in its turn, because speeds follow that order.
func (g *graph) String() string {
	var terms []string
	for node, name := range g.names {
		var edges []string
		for _, from := range g.before[node] {
			if from < node {
				edges = append(edges, g.names[from]+">"+name)
			}
		}
		for _, to := range g.after[node] {
			if to < node {
				edges = append(edges, name+">"+g.names[to])
			}
		}
		if len(edges) == 0 && !g.opensNextEdge(node) {
			edges = []string{name}
		}
		terms = append(terms, edges...)
	}
	return strings.Join(terms, " ")
}

// opensNextEdge reports whether the first edge written for the next node starts at this one.
func (g *graph) opensNextEdge(node int) bool {
	next := node + 1
	return next < len(g.names) && len(g.before[next]) > 0 && g.before[next][0] == node
}

func canonicalGraph(text string) (string, error) {
	g, err := parseGraph(text)
	if err != nil {
		return "", err
	}
	canonical := g.String()
	if len(canonical) > maxTextLength {
		return "", fmt.Errorf("the graph's text has %d bytes with every edge written out; the limit is %d", len(canonical), maxTextLength)
	}
	return canonical, nil
}
