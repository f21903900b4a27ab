package engine

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/forksweep/forksweep/internal/engine/param"
)

// keptSamples bounds the cache of decoded data, which saves hashing and sorting it for every unit.
const keptSamples = 2 * param.MaxSamples

var recentData struct {
	sync.Mutex
	list []*param.Data
}

func loadData(ctx context.Context, hash string, fetch func(context.Context, string) ([]byte, error)) (*param.Data, error) {
	recentData.Lock()
	i := slices.IndexFunc(recentData.list, func(d *param.Data) bool { return d.Hash == hash })
	if i >= 0 {
		defer recentData.Unlock()
		return recentData.list[i], nil
	}
	recentData.Unlock()

	encoded, err := fetch(ctx, hash)
	if err != nil {
		return nil, passingError{fmt.Errorf("fetch data %.12s: %w", hash, err)}
	}
	data, err := param.DecodeData(hash, encoded)
	if err != nil {
		return nil, err
	}
	recentData.Lock()
	defer recentData.Unlock()
	recentData.list = slices.Insert(recentData.list, 0, data)
	for i, samples := 0, 0; i < len(recentData.list); i++ {
		if samples += len(recentData.list[i].Bytes) / 8; samples > keptSamples {
			recentData.list = slices.Delete(recentData.list, i, len(recentData.list))
		}
	}
	return data, nil
}
