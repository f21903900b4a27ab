package kernel

import "slices"

// A comparator puts the lesser of two values at low and the greater at high.
type comparator struct{ low, high uint32 }

// selectionNetwork returns comparators that bring the k-th least of n values to a position.
// They do not depend on the values, so they serve all lanes at once. It is the odd-even merge sort
// of Batcher (1968) without what that position does not depend on: O(n log² n), and n − 1 for an extreme.
func selectionNetwork(n, k int) (network []comparator, position int) {
	// Low positions prune best, so a high rank is sought as a low one in descending order.
	descending := k-1 > n-k
	position = min(k-1, n-k)

	for run := 1; run < n; run *= 2 {
		for distance := run; distance > 0; distance /= 2 {
			for start := distance % run; start+distance < n; start += 2 * distance {
				for i := start; i < min(start+distance, n-distance); i++ {
					if i/(2*run) == (i+distance)/(2*run) {
						network = append(network, comparator{uint32(i), uint32(i + distance)})
					}
				}
			}
		}
	}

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
