package memo

import "testing"

func TestTableComputesOnceAndStaysBounded(t *testing.T) {
	table := Table[int, int]{Capacity: 4}
	calls := 0
	for key := range 100 {
		for range 3 {
			if got := table.Get(key, func() int { calls++; return key * key }); got != key*key {
				t.Fatalf("Get(%d) = %d", key, got)
			}
		}
	}
	if calls != 100 || len(table.results) > table.Capacity {
		t.Errorf("%d calls for 100 keys, and %d results kept", calls, len(table.results))
	}
}
