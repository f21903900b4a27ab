package workload

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// The methods that the models share.
const (
	MethodBulkExponential   = "nelson-towsley-tantawi"
	MethodBulkDeterministic = "crommelin"
	MethodErlangC           = "erlang-c"
	MethodPooledLimit       = "pooled"
	MethodEmptySystem       = "empty-system"
)

// Result is a value of theory, or a note of the limit that kept it from being computed.
func Result(metric, method string, kind model.Kind, value float64, limit error) model.Result {
	if limit != nil {
		return model.Result{Metric: metric, Method: method, Kind: kind, Value: math.NaN(), Note: limit.Error()}
	}
	return model.Result{Metric: metric, Method: method, Kind: kind, Value: value}
}

// PoolTheory is the exact mean response of one class of jobs in a Pool with Poisson arrivals,
// where tasks are exponential or constant.
func PoolTheory(metric string, pool bulk.Central, class bulk.Sizes, service dist.Law) []model.Result {
	var method string
	var solve func(bulk.Sizes) (float64, error)
	switch {
	case dist.IsExponential(service):
		method, solve = MethodBulkExponential, pool.ExponentialResponse
	case queue.IsConstant(service):
		method, solve = MethodBulkDeterministic, pool.DeterministicResponse
	default:
		return nil
	}
	response, err := solve(class)
	return []model.Result{Result(metric, method, model.Exact, response*service.Mean(), err)}
}

// UnsplitTheory is the mean response in a Pool with Poisson arrivals, of jobs that hold one server
// for so much work.
func UnsplitTheory(metric string, servers int, load float64, work Moments, exponential bool) []model.Result {
	if math.IsInf(work.Second, 1) {
		return nil
	}
	kind := model.Approximation
	if exponential || servers == 1 {
		kind = model.Exact
	}
	response, method := bulk.MGcResponse(servers, load, work.SCV())
	return []model.Result{Result(metric, method, kind, response*work.Mean, nil)}
}

// AloneInPool is the mean response of a nonempty fork in an otherwise empty Pool, where that is known.
func AloneInPool(servers int, sizes bulk.Sizes, service dist.Law) (mean float64, known bool) {
	switch {
	case dist.IsExponential(service):
		return bulk.AloneResponse(servers, sizes) * service.Mean(), true
	case queue.IsConstant(service) || servers == 1 || len(sizes) == 2:
		for n, p := range sizes {
			mean += p * float64((n+servers-1)/servers)
		}
		return mean / sizes.NonEmpty() * service.Mean(), true
	}
	return 0, false
}
