package engine

import (
	"context"
	"fmt"
	"sync"

	"github.com/maypok86/otter/v2"

	"github.com/forksweep/forksweep/internal/engine/param"
)

// cachedSamples is as many samples as one experiment may have.
const cachedSamples = 2 * param.MaxSamples

// dataCache holds decoded samples by their hash, which saves fetching, hashing and sorting them for every task.
var dataCache = sync.OnceValue(func() *otter.Cache[string, *param.Data] {
	return otter.Must(&otter.Options[string, *param.Data]{
		MaximumWeight: cachedSamples,
		Weigher:       func(_ string, data *param.Data) uint32 { return uint32(len(data.Bytes) / 8) },
	})
})

// loadData returns the samples with a hash. Concurrent misses do not share a fetch, so that
// cancelling one task cannot fail another.
func loadData(ctx context.Context, hash string, fetch func(context.Context, string) ([]byte, error)) (*param.Data, error) {
	if data, cached := dataCache().GetIfPresent(hash); cached {
		return data, nil
	}
	encoded, err := fetch(ctx, hash)
	if err != nil {
		return nil, transientError{fmt.Errorf("fetch data %.12s: %w", hash, err)}
	}
	data, err := param.DecodeData(hash, encoded)
	if err == nil {
		dataCache().Set(hash, data)
	}
	return data, err
}
