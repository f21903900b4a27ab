// Package memo remembers results that many points of a sweep share.
package memo

import "sync"

// A Table holds up to a fixed number of results of a pure function. It is safe for concurrent use.
type Table[K comparable, V any] struct {
	// Capacity is the number of results at which the table starts afresh.
	Capacity int

	mu      sync.Mutex
	results map[K]V
}

// Get returns the result for a key, and computes it if need be. Goroutines that miss the same
// key together each compute it, so that none waits for another's work.
func (t *Table[K, V]) Get(key K, compute func() V) V {
	t.mu.Lock()
	result, known := t.results[key]
	t.mu.Unlock()
	if known {
		return result
	}
	result = compute()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.results == nil || len(t.results) >= t.Capacity {
		t.results = map[K]V{}
	}
	t.results[key] = result
	return result
}
