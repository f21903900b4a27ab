package recomputation

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// negligible is the probability at which an infinite state space is cut off.
const negligible = 1e-13

// stationary solves a finite chain whose moves go at most up and down places, by state reduction
// (Grassmann, Taksar and Heyman 1985). moves lists those from one state; any past the last state are
// dropped. A state with no move down must be the first, or one that is never entered.
func stationary(states, up, down int, moves func(from int, move func(to int, rate float64))) []float64 {
	width := down + 1 + up
	band := make([]float64, states*width)
	// lower is the part of a row that leads to the states just below k.
	lower := func(row, k int) []float64 {
		start := row*width + down - row
		return band[start+max(k-down, 0) : start+k]
	}
	rate := func(from, to int) *float64 { return &band[from*width+down+to-from] }
	for from := range states {
		moves(from, func(to int, r float64) {
			if to < states && to != from {
				*rate(from, to) += r
			}
		})
	}
	exit := make([]float64, states)
	for k := states - 1; k > 0; k-- {
		exit[k] = floats.Sum(lower(k, k))
		for from := max(k-up, 0); from < k; from++ {
			if r := *rate(from, k); r > 0 {
				floats.AddScaled(lower(from, k), r/exit[k], lower(k, k))
			}
		}
	}
	law := make([]float64, states)
	law[0] = 1
	for k := 1; k < states; k++ {
		for from := max(k-up, 0); from < k; from++ {
			if r := *rate(from, k); r > 0 {
				law[k] += law[from] * r / exit[k]
			}
		}
	}
	floats.Scale(1/floats.Sum(law), law)
	return law
}

// untilNegligible doubles the length at which a chain is cut off until its last tenth is all but empty.
func untilNegligible(solve func(length int) []float64) []float64 {
	for length := 32; ; length *= 2 {
		if law := solve(length); floats.Sum(law[len(law)*9/10:]) < 1e3*negligible {
			return law
		}
	}
}

// A count is the law of a whole number, by value.
type count []float64

func fixed(n int) count {
	c := make(count, n+1)
	c[n] = 1
	return c
}

func poisson(mean float64) (c count) {
	for n := 0.0; n < mean || (distuv.Poisson{Lambda: mean}).Prob(n) > negligible; n++ {
		c = append(c, distuv.Poisson{Lambda: mean}.Prob(n))
	}
	return c
}

func geometric(mean float64, least int) count {
	c, ratio := make(count, least), 1-1/(mean-float64(least)+1)
	for p := 1 - ratio; p > negligible; p *= ratio {
		c = append(c, p)
	}
	return c
}

func (c count) expect(f func(n int) float64) (mean float64) {
	for n, p := range c {
		if p > 0 {
			mean += p * f(n)
		}
	}
	return mean
}

func (c count) mean() float64 { return c.expect(func(n int) float64 { return float64(n) }) }

// plus is the law of the sum of two independent counts.
func (c count) plus(other count) count {
	sum := make(count, len(c)+len(other)-1)
	for n, p := range c {
		floats.AddScaled(sum[n:n+len(other)], p, other)
	}
	return sum
}

// positive is the law with the value 0 left out, and not rescaled.
func (c count) positive() count { return append(count{0}, c[1:]...) }

// tasksInQueue is the law of the number of tasks at servers of rate 1 with one queue, to which
// batches come as a Poisson process. It is nil where the queue is unstable.
func tasksInQueue(servers int, rate float64, sizes count) count {
	if rate*sizes.mean() > float64(servers)-1e-9 {
		return nil
	}
	return untilNegligible(func(length int) []float64 {
		return stationary(length+servers, len(sizes), 1, func(n int, move func(int, float64)) {
			for size, p := range sizes {
				move(n+size, rate*p)
			}
			move(max(n-1, 0), float64(min(n, servers)))
		})
	})
}

// centralResponse is the mean response of a nonempty job that finds so many tasks in such a queue,
// by first-step analysis on the numbers of tasks ahead of it and of its own.
func centralResponse(servers int, found, sizes count) float64 {
	if found == nil {
		return math.Inf(1)
	}
	left, mean := make([]float64, len(sizes)), 0.0
	for ahead, p := range found {
		for own := 1; own < len(left); own++ {
			others := min(ahead, servers)
			running := min(own, servers-others)
			left[own] = (1 + float64(others)*left[own] + float64(running)*left[own-1]) / float64(others+running)
		}
		mean += p * floats.Dot(sizes, left)
	}
	return mean / (1 - sizes[0])
}
