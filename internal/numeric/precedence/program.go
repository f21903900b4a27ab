package precedence

// A Program takes a block of jobs through a graph. Its steps read and write numbered buffers, each
// with one time for every job of the block. A buffer is reused as soon as its last reader has run,
// so that the few in use stay in the cache however large the graph is.
type Program struct {
	Steps []Step
	// Buffers is how many the steps need, Arrival included.
	Buffers int
	// Result is the buffer that ends up with the times at which the jobs leave.
	Result int
}

// Arrival is the buffer that queues with no predecessor read. No step writes it.
const Arrival = 0

// Join is the Node of a step that takes the later of In and Other.
const Join = -1

// A Step serves the jobs that are ready at the times In at a node, or joins two buffers.
// Out may be one of the buffers that it reads.
type Step struct{ Node, In, Other, Out int }

// Compile orders the work. A node's finish is joined into what its successors await at once, so
// neither a wide fork nor a wide join holds more than a few buffers.
func (g Graph) Compile() Program {
	exit := len(g)
	after := make([][]int, len(g))
	for i, node := range g {
		for _, from := range node.Before {
			after[from] = append(after[from], i)
		}
	}
	for _, end := range g.Ends() {
		after[end] = []int{exit}
	}

	// Until allocate has run, step i writes a buffer of its own, i+1.
	var steps []Step
	emit := func(node, in, other int) int {
		steps = append(steps, Step{Node: node, In: in, Other: other, Out: len(steps) + 1})
		return len(steps)
	}
	ready := make([]int, len(g)+1)
	for i, node := range g {
		finish := ready[i]
		if !node.Junction {
			finish = emit(i, ready[i], Arrival)
		}
		// Successors that await the same nodes, as in a full layer, share one join.
		joined := map[int]int{Arrival: finish, finish: finish}
		for _, next := range after[i] {
			if _, done := joined[ready[next]]; !done {
				joined[ready[next]] = emit(Join, ready[next], finish)
			}
			ready[next] = joined[ready[next]]
		}
	}
	return allocate(steps, ready[exit])
}

// allocate renumbers the buffers so that they are reused.
func allocate(steps []Step, result int) Program {
	lastRead := make([]int, len(steps)+1)
	for i, step := range steps {
		lastRead[step.In], lastRead[step.Other] = i, i
	}
	lastRead[Arrival], lastRead[result] = len(steps), len(steps)

	program := Program{Steps: steps, Buffers: 1}
	buffers := make([]int, len(steps)+1)
	var free []int
	for i, step := range steps {
		for _, read := range []int{step.In, step.Other} {
			if lastRead[read] == i {
				free = append(free, buffers[read])
			}
		}
		if len(free) == 0 {
			free = append(free, program.Buffers)
			program.Buffers++
		}
		buffers[step.Out], free = free[len(free)-1], free[:len(free)-1]
		steps[i] = Step{Node: step.Node, In: buffers[step.In], Other: buffers[step.Other], Out: buffers[step.Out]}
	}
	program.Result = buffers[result]
	return program
}
