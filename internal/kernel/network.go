package kernel

import "slices"

// A comparator puts the lesser of two values at low and the greater at high.
type comparator struct{ low, high uint32 }

// selectionNetwork returns comparators that bring the k-th least of n values to a position.
// They do not depend on the values, so they serve all lanes at once. It is the odd-even merge sort
// of Batcher (1968), less what the answer does not depend on: O(n log² k) comparators.
func selectionNetwork(n, k int) (network []comparator, position int) {
	// A high rank is cheaper to find as a low one in descending order.
	descending := k-1 > n-k
	k = min(k, n-k+1)

	// A value past the k-th of a sorted run cannot be the answer. It counts as infinite, so that
	// a comparison with it is settled here, by renaming.
	const out = -1
	stored := make([]int, n)
	for i := range stored {
		stored[i] = i
	}
	compare := func(i, j int) {
		if stored[i] == out {
			stored[i], stored[j] = stored[j], out
		} else if stored[j] != out {
			network = append(network, comparator{uint32(stored[i]), uint32(stored[j])})
		}
	}
	for run := 1; run < n; run *= 2 {
		for i := range stored {
			if i%run >= k {
				stored[i] = out
			}
		}
		for distance := run; distance > 0; distance /= 2 {
			for start := distance % run; start+distance < n; start += 2 * distance {
				for i := start; i < min(start+distance, n-distance); i++ {
					if i/(2*run) == (i+distance)/(2*run) {
						compare(i, i+distance)
					}
				}
			}
		}
	}
	position = stored[k-1]

	matters := make([]bool, n)
	matters[position] = true
	var kept []comparator
	for _, c := range slices.Backward(network) {
		if matters[c.low] || matters[c.high] {
			matters[c.low], matters[c.high] = true, true
			if descending {
				c.low, c.high = c.high, c.low
			}
			kept = append(kept, c)
		}
	}
	slices.Reverse(kept)
	return kept, position
}
