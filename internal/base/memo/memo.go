// Package memo caches results that many points of a sweep share. It imports nothing of this module.
package memo

import (
	"sync"

	"github.com/maypok86/otter/v2"
)

// A Table is a bounded cache of the results of a pure function. It is safe for concurrent use.
type Table[K comparable, V any] struct {
	// Capacity is the number of results to keep. It must be positive, and set before the first Get.
	Capacity int

	once  sync.Once
	cache *otter.Cache[K, V]
}

// Get returns the result for a key, and computes it if it is not cached. Goroutines that miss the
// same key together each compute it, so that none waits for another, and compute may call Get.
func (t *Table[K, V]) Get(key K, compute func() V) V {
	t.once.Do(func() { t.cache = otter.Must(&otter.Options[K, V]{MaximumSize: t.Capacity}) })
	result, cached := t.cache.GetIfPresent(key)
	if !cached {
		result = compute()
		t.cache.Set(key, result)
	}
	return result
}
