package markov

import "gonum.org/v1/gonum/floats"

// The most that elimination may take. Beyond, iteration is usually quicker.
const (
	maxBandEntries    = 1 << 24
	maxBandOperations = 1e9
)

// A band is a chain and the part of its matrix that elimination can fill: row and column i
// are zero outside first[i] to last[i].
type band struct {
	chain       *Chain
	first, last []int
}

func (c *Chain) band() band {
	n := len(c.moves)
	first, last := make([]int, n), make([]int, n)
	for i := range n {
		first[i] = i
	}
	for from, row := range c.moves {
		for _, e := range row {
			high := max(from, e.index)
			first[high] = min(first[high], from, e.index)
		}
	}
	for i := n - 2; i >= 0; i-- {
		first[i] = min(first[i], first[i+1])
	}
	for i, reach := 0, 0; i < n; i++ {
		for reach+1 < n && first[reach+1] <= i {
			reach++
		}
		last[i] = reach
	}
	return band{chain: c, first: first, last: last}
}

func (b band) affordable() bool {
	var entries, operations float64
	for i, first := range b.first {
		entries += float64(b.last[i] - first + 1)
		operations += float64(i-first) * float64(i-first)
	}
	return entries <= maxBandEntries && operations <= maxBandOperations
}

// eliminate is the method of Grassmann, Taksar and Heyman (1985). It never subtracts, so even tiny
// probabilities keep their digits. It fails where a rate has underflowed.
func (b band) eliminate() (law []float64, ok bool) {
	n := len(b.first)
	rows := make([][]float64, n)
	for i, first := range b.first {
		rows[i] = make([]float64, b.last[i]-first+1)
		for _, e := range b.chain.moves[i] {
			rows[i][e.index-first] = e.value
		}
	}

	// Remove the states from the last down, sending what entered each on to where it would leave for.
	exit := make([]float64, n)
	for k := n - 1; k > 0; k-- {
		first := b.first[k]
		onward := rows[k][:k-first]
		if exit[k] = total(onward); exit[k] < 1e-150 {
			return nil, false
		}
		for i := first; i < k; i++ {
			row := rows[i][first-b.first[i]:]
			if into := row[len(onward)]; into != 0 {
				floats.AddScaled(row[:len(onward)], into/exit[k], onward)
			}
		}
	}

	law = make([]float64, n)
	law[0] = 1
	for k, vanished := 1, 0; k < n; k++ {
		for i := b.first[k]; i < k; i++ {
			law[k] += law[i] * rows[i][k-b.first[i]]
		}
		// State 0 can be less likely than the others by more than a float64 spans.
		if law[k] /= exit[k]; law[k] > 1e100 {
			floats.Scale(1/law[k], law[vanished:k+1])
			for law[vanished] == 0 {
				vanished++
			}
		}
	}
	floats.Scale(1/total(law), law)
	return law, true
}
