package memo

import "testing"

func TestTableComputesOnceAndStaysBounded(t *testing.T) {
	table := Table[int, int]{Capacity: 64}
	calls := 0
	getAll := func(keys int) {
		for key := range keys {
			if got := table.Get(key, func() int { calls++; return key * key }); got != key*key {
				t.Fatalf("Get(%d) = %d", key, got)
			}
		}
	}
	for range 3 {
		getAll(table.Capacity)
	}
	if calls != table.Capacity {
		t.Errorf("%d calls for %d keys that fit", calls, table.Capacity)
	}
	getAll(1000)
	if table.cache.CleanUp(); table.cache.EstimatedSize() > table.Capacity {
		t.Errorf("%d results are kept", table.cache.EstimatedSize())
	}
}
