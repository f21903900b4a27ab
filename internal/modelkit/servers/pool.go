package servers

import (
	"math"
	"math/bits"
)

// A Pool is identical servers behind one first-come-first-served queue. Each task goes to the
// server that is free first (Kiefer and Wolfowitz 1955), in O(log servers).
type Pool struct {
	// free is a binary min-heap, from index 1, of the bits of the times at which the servers are
	// free. It is padded with +Inf to whole levels.
	free []uint64
}

// NewPool returns idle servers.
func NewPool(servers int) *Pool {
	free := make([]uint64, 1<<bits.Len(uint(servers)))
	for i := servers + 1; i < len(free); i++ {
		free[i] = math.Float64bits(math.Inf(1))
	}
	return &Pool{free: free}
}

// Fork implements Servers. It needs no routes.
func (p *Pool) Fork(now float64, tasks, _ []float64) float64 {
	free, start, join := p.free, math.Float64bits(now), math.Float64bits(now)
	for _, task := range tasks {
		end := math.Float64bits(math.Float64frombits(max(free[1], start)) + task)
		join = max(join, end)

		// Sifting always goes to the bottom: past the new time's place it moves nothing, and so it
		// has no branch to mispredict.
		at := 1
		for child := 2; child+1 < len(free); child = 2 * at {
			left, right := free[child], free[child+1]
			_, toRight := bits.Sub64(right, left, 0)
			least := min(left, right)
			free[at], end = min(end, least), max(end, least)
			at = child + int(toRight)
		}
		free[at] = end
	}
	return math.Float64frombits(join)
}

// Rewind implements Servers.
func (p *Pool) Rewind(by float64) {
	for i, t := range p.free {
		p.free[i] = math.Float64bits(max(math.Float64frombits(t)-by, 0))
	}
}

// An unsplitPool runs all tasks of a fork on one server.
type unsplitPool struct{ *Pool }

func (p unsplitPool) Fork(now float64, tasks, _ []float64) float64 {
	return p.Pool.Fork(now, []float64{Total(tasks)}, nil)
}
