package limits

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/model"
)

// ClosedForm is the method of exact limits.
const ClosedForm = "closed-form"

// Exact is the result of a limit that is known exactly. There is none where the value is not finite,
// so NaN can stand for a case without a formula.
func Exact(metric, method string, value float64) []model.Result {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return []model.Result{{Metric: metric, Method: method, Kind: model.Exact, Value: value}}
}

// ExactLight gives a class's light-traffic response and slope, as far as the arrivals define them.
func ExactLight(prefix, method string, arrivals open.Arrivals, response, slope float64) []model.Result {
	if !arrivals.Singly() {
		return nil
	}
	if !arrivals.Poisson() {
		slope = math.NaN()
	}
	return append(Exact(prefix+LightResponse, method, response), Exact(prefix+LightSlope, method, slope)...)
}

// Kingman is the limit of (1 − load) × mean wait in one queue, as the load tends to 1 (Kingman 1961).
// It takes the mean work of an arrival, and the squared coefficients of variation of gaps and work.
func Kingman(meanWork, arrivalSCV, workSCV float64) float64 {
	return meanWork * (arrivalSCV + workSCV) / 2
}
