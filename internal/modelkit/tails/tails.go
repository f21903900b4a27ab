// Package tails estimates the far tail of the response of parallel queues that share their
// arrivals, where a job waits for all of them. Its estimators need far fewer jobs than counting does.
//
// It may import model and the levels below it.
package tails

import (
	"strconv"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// A Provider is a system that may consist of such queues.
type Provider interface {
	// ParallelQueues is nil where it does not. They must be stable.
	ParallelQueues() *Queues
}

// Queues are first-come-first-served queues that each get one task of every job.
type Queues struct {
	open.Arrivals
	Bank queue.Bank
	// Task is the time of a task at speed 1, and Key identifies its law.
	Task queue.Time
	Key  string
	// Service draws that time. One queue needs none.
	Service dist.Law
	// Plan is that of the system's own simulation, whose first metric is the mean response.
	Plan model.Plan
}

// Parallel describes queues whose tasks have the point's law.
func Parallel(p open.Point, bank queue.Bank, plan model.Plan) *Queues {
	return &Queues{Arrivals: p.Arrivals, Bank: bank, Task: queue.TimeOf(p.Service, 1), Key: p.Service.String(), Service: p.Service, Plan: plan}
}

// levelCount is enough for the logarithm of a smooth tail to be straight between two levels.
const levelCount = 128

// An Estimator is a system whose metrics are the shares of jobs with a response beyond each of its levels.
type Estimator interface {
	model.System
	// Levels rise in equal steps.
	Levels() []float64
	// Shortest is the number of jobs for a first replication, of which any other must be a multiple.
	// It is 0 for the usual length.
	Shortest() int
	// LargestTerm is about the most that one independent event adds to a level's sum. A run can
	// miss a few such events, so it shows how far an interval can be trusted.
	LargestTerm(level float64) float64
	// Trusted is the least share that it estimates without bias.
	Trusted() float64
}

// A Forecast is what an estimator is expected to do at a level.
type Forecast struct {
	Share float64
	// Variance is that of one job's term, over the squared share.
	Variance float64
	// Cost is in nanoseconds a job.
	Cost float64
}

func (q *Queues) metrics(levels []float64) []model.Metric {
	metrics := make([]model.Metric, len(levels))
	for i, level := range levels {
		metrics[i] = model.Metric{Name: deadline.Deadline{Label: strconv.FormatFloat(level, 'g', -1, 64)}.Metric(q.Plan.Metrics[0].Name), Stability: model.Stable}
	}
	return metrics
}

// A row is one queue, in each lane of a vector.
type row struct {
	kernel.Station
	service *dist.LaneSampler
	// ends are the latest chunk's values of Done.
	ends []kernel.Vec
}

// A rows value takes a chunk of jobs through all the queues.
type rows struct {
	queues                     []row
	gaps, times, zero, longest []kernel.Vec
}

func (q *Queues) newRows(streams []dist.Streams, chunk int) *rows {
	r := &rows{gaps: kernel.NewBlock(chunk), times: kernel.NewBlock(chunk), zero: kernel.NewBlock(chunk), longest: kernel.NewBlock(chunk)}
	for _, group := range q.Bank {
		for range group.Count {
			added := row{ends: kernel.NewBlock(chunk)}
			if q.Service != nil {
				added.service = dist.LaneTimes(streams, "service "+strconv.Itoa(len(r.queues)), q.Service, 1/group.Speed)
			}
			r.queues = append(r.queues, added)
		}
	}
	return r
}

// visit takes the first so many jobs of times and gaps through one queue, in the order of the queues.
func (r *rows) visit(queue, jobs int) {
	ends := r.queues[queue].ends[:jobs]
	if r.queues[queue].Visit(ends, r.zero, r.gaps, r.times); queue == 0 {
		copy(r.longest, ends)
	} else {
		kernel.Max(r.longest[:jobs], r.longest, ends)
	}
}
