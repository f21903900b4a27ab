// Package deadline turns what theory knows of a response's distribution into the shares of jobs
// that miss deadlines. It may import model and the levels below it.
package deadline

import (
	"math"
	"strings"

	"github.com/forksweep/forksweep/model"
)

// A Deadline is a response time, and the text that names it in a metric.
type Deadline struct {
	Label string  `json:"label"`
	Value float64 `json:"value"`
}

// Metric names the share of late jobs beside a mean: "response_mean" gives "response_over_24".
func (d Deadline) Metric(mean string) string {
	return strings.TrimSuffix(mean, "_mean") + "_over_" + d.Label
}

// A Theorist is a model.Theorist that knows a response's distribution at some points.
type Theorist interface {
	// DeadlineTheory gives only shares of late jobs. It runs where Theory does.
	DeadlineTheory(deadlines []Deadline) []model.Result
}

// A Survival is P(response > t), or an error that says which limit of the method t is past.
type Survival func(t float64) (float64, error)

// Formula is the Survival of a method without limits.
func Formula(survival func(t float64) float64) Survival {
	return func(t float64) (float64, error) { return survival(t), nil }
}

// Shares gives a result for each deadline. mean names the response. A bound on the response's
// quantiles is a bound of the same kind on its shares.
func Shares(deadlines []Deadline, mean, method string, kind model.Kind, survival Survival) []model.Result {
	results := make([]model.Result, len(deadlines))
	for i, d := range deadlines {
		share, err := survival(d.Value)
		results[i] = model.Result{Metric: d.Metric(mean), Method: method, Kind: kind, Value: min(max(share, 0), 1)}
		if err != nil {
			results[i].Value, results[i].Note = math.NaN(), err.Error()
		}
	}
	return results
}
