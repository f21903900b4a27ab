// Package optional builds the systems that measure the built-in models' optional metrics.
//
// Such a system runs the model's own simulator, with its control variates and its steady-state start,
// and records something else in place of each class's response. response_sd and jobs_mean follow from
// the responses. For the others the simulator carries a probe, which calls Record.
//
// It may import model and the levels below it.
package optional

import (
	"slices"

	"github.com/forksweep/forksweep/model"
)

// The optional metrics. In a model with classes of jobs, all but Utilization follow the class's prefix.
const (
	ResponseSD  = "response_sd"
	WaitMean    = "wait_mean"
	SyncMean    = "sync_mean"
	JobsMean    = "jobs_mean"
	Utilization = "utilization"
)

const (
	responseMean = "response_mean"
	// meanSquare is what a replication stores for ResponseSD.
	meanSquare = "response_square_mean"

	littleMethod, momentsMethod = "little", "moments"
)

// Docs explains the optional metrics, but for those that a model lacks.
func Docs(except ...string) []model.Doc {
	return slices.DeleteFunc([]model.Doc{
		{Name: ResponseSD, Summary: "standard deviation of the response time"},
		{Name: WaitMean, Summary: "mean time of a task in its queue"},
		{Name: SyncMean, Summary: "mean time from the end of a job's first task to the end of the job"},
		{Name: JobsMean, Summary: "time average of the number of jobs in the system"},
		{Name: Utilization, Summary: "share of time that a server runs a task, over all servers"},
	}, func(doc model.Doc) bool { return slices.Contains(except, doc.Name) })
}

// MethodDocs explains the methods of their exact rows.
func MethodDocs() []model.Doc {
	return []model.Doc{
		{Name: littleMethod, Summary: "exact: optional metrics that are a rate times a known mean time"},
		{Name: momentsMethod, Summary: "exact: optional metrics that follow from the moments of single queues, or from an exact response"},
	}
}

// NeedsProbe reports whether a simulator must measure a metric itself.
func NeedsProbe(name string) bool { return name == WaitMean || name == SyncMean || name == Utilization }

// Times are what a probe finds of one job or many: the mean wait of a job's tasks, the time from the
// end of its first task to its own end, and the time for which it keeps an average server busy.
type Times struct{ Wait, Sync, Busy float64 }

// Of picks the time behind a metric that NeedsProbe.
func (t Times) Of(name string) float64 {
	switch name {
	case WaitMean:
		return t.Wait
	case SyncMean:
		return t.Sync
	}
	return t.Busy
}
