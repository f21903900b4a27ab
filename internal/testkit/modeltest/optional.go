package modeltest

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/model"
)

// Observed collects the optional metrics in one run of an event simulator, each as it is defined.
// A nil one collects nothing.
type Observed map[string]*samples

type samples struct{ values, weights []float64 }

// Add records a value of a metric: a task's or a job's with weight 1, or a level that lasts so long.
func (o Observed) Add(metric string, value, weight float64) {
	if o == nil {
		return
	}
	if o[metric] == nil {
		o[metric] = new(samples)
	}
	s := o[metric]
	s.values, s.weights = append(s.values, value), append(s.weights, weight)
}

// Job records a job of a class that has ended.
func (o Observed) Job(class string, arrival, firstEnd, end float64) {
	o.Add(class+"response_sd", end-arrival, 1)
	o.Add(class+"sync_mean", end-firstEnd, 1)
}

// AgreeOptional simulates each of a model's optional metrics, and compares every row with independent
// runs of an event simulator. It returns the rows that it compared.
func AgreeOptional(t testing.TB, what string, m model.Model, system model.System, runs []Observed) (compared []string) {
	t.Helper()
	for _, doc := range m.Describe().OptionalMetrics {
		measuring := engine.OptionalSystem(system, doc.Name)
		if measuring == nil {
			continue
		}
		for name, got := range Run(t, measuring, Options{Seed: 1, Jobs: 4000, Goal: engine.Goal{Replications: 32, ControlVariates: true}}) {
			if got.Status == engine.Unstable {
				continue
			}
			want, stdErr := observedValue(t, name, runs)
			Agree(t, what+": "+name, got, want, stdErr)
			compared = append(compared, name)
		}
	}
	return compared
}

// observedValue takes a standard deviation about the mean of all runs, since a short run's own is too low.
func observedValue(t testing.TB, name string, runs []Observed) (value, stdErr float64) {
	t.Helper()
	values := make([]float64, len(runs))
	for i, run := range runs {
		if run[name] == nil {
			t.Fatalf("the events give no %s", name)
		}
		values[i] = stat.Mean(run[name].values, run[name].weights)
	}
	mean, spread := stat.MeanStdDev(values, nil)
	if strings.HasSuffix(name, "_sd") {
		for i, run := range runs {
			values[i] = stat.MomentAbout(2, run[name].values, mean, nil)
		}
		variance, ofVariance := stat.MeanStdDev(values, nil)
		mean = math.Sqrt(variance)
		spread = ofVariance / (2 * mean)
	}
	return mean, stat.StdErr(spread, float64(len(runs)))
}
