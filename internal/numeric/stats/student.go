package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

type studentKey struct {
	confidence float64
	freedom    int
}

var studentCache = struct {
	sync.Mutex
	values map[studentKey]float64
}{values: map[studentKey]float64{}}

// manyDegrees is where the Student law is within 0.02% of the normal at 95%. It bounds the cache.
const manyDegrees = 10_000

// StudentT is the number of standard errors in the half-width of a two-sided interval. It is
// rounded to six decimals, because its last digits differ between architectures.
func StudentT(confidence float64, freedom int) float64 {
	key := studentKey{confidence, min(freedom, manyDegrees)}
	studentCache.Lock()
	defer studentCache.Unlock()
	t, ok := studentCache.values[key]
	if !ok {
		t = distuv.StudentsT{Sigma: 1, Nu: float64(key.freedom)}.Quantile((1 + confidence) / 2)
		t = math.Round(t*1e6) / 1e6
		studentCache.values[key] = t
	}
	return t
}
