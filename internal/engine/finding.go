package engine

import (
	"math"

	"github.com/forksweep/forksweep/model"
)

// The statuses of a finding, spelled as in the summary.
const (
	OK        = "ok"
	Imprecise = "imprecise"
	Unstable  = "unstable"
	Infinite  = "infinite"
	Failed    = "failed"
	Pending   = "pending"
)

// A Finding is a row of the summary without its point. What is not known is NaN or 0.
type Finding struct {
	Metric, Method     string
	Kind               model.Kind
	Value, Low, High   float64
	Replications, Jobs int64
	Status, Note       string
}

// Blank returns a finding with no value.
func Blank(metric, method string, kind model.Kind, status, note string) Finding {
	nan := math.NaN()
	return Finding{Metric: metric, Method: method, Kind: kind, Value: nan, Low: nan, High: nan, Status: status, Note: note}
}

// FromTheory turns a model's result into a finding.
func FromTheory(r model.Result) Finding {
	f := Blank(r.Metric, r.Method, r.Kind, Imprecise, r.Note)
	if finite(r.Value) {
		f.Value, f.Status = r.Value, OK
	} else if f.Note == "" {
		f.Note = "the method gives no finite value here"
	}
	return f
}

// Settled returns the finding of a metric that has no mean to compute, if it is one.
func Settled(metric model.Metric, method string, kind model.Kind) (Finding, bool) {
	f := Blank(metric.Name, method, kind, Unstable, "work arrives at least as fast as it can be done")
	if metric.Stability == model.Infinite {
		f.Status, f.Note = Infinite, "the system is stable, but this mean is not finite"
	}
	if metric.Note != "" {
		f.Note = metric.Note
	}
	return f, metric.Stability == model.Unstable || metric.Stability == model.Infinite
}
