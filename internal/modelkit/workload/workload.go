// Package workload draws jobs made of random numbers of tasks, and holds what the models that
// serve them on identical servers have in common. It may import model and the levels below it.
//
// What feeds a simulation or its plan gives the same bits on every architecture.
package workload

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/model"
)

// The limits of the parameters that the models share.
const (
	MaxServers = 4096
	// MinTasks and MaxTasks limit the mean number of tasks of a job.
	MinTasks, MaxTasks = 0.001, 10000
)

// Jobs describes a stream of jobs.
type Jobs struct {
	// Point's Rate counts all jobs, empty ones too.
	open.Point
	// Tasks is the size of one fork.
	Tasks dist.Count
	// Feedback is the chance of another fork after each join.
	Feedback float64
	// SingleShare is the chance that a job is one task, whatever Tasks says. It excludes Feedback.
	SingleShare float64
}

// Read takes the parameters that every such model has.
func Read(p model.Params) Jobs {
	return Jobs{Point: open.Read(p), Tasks: p.Count("tasks")}
}

// Forks is the number of forks of a job.
func (j Jobs) Forks() Moments {
	last := 1 - j.Feedback
	return Moments{1 / last, (1 + j.Feedback) / (last * last)}
}

// Size is the number of tasks of a job, over all its forks.
func (j Jobs) Size() Moments {
	forked := Sum(j.Forks(), Of(j.Tasks))
	return Moments{
		Mean:   j.SingleShare + float64((1-j.SingleShare)*forked.Mean),
		Second: j.SingleShare + float64((1-j.SingleShare)*forked.Second),
	}
}

// Work is the total time of a job's tasks.
func (j Jobs) Work() Moments { return Sum(j.Size(), Of(j.Service)) }

// Moments are the first two moments of a quantity that is not negative.
type Moments struct{ Mean, Second float64 }

// Of gives the moments of a law of times or of counts.
func Of(law interface{ Moment(int) float64 }) Moments { return Moments{law.Moment(1), law.Moment(2)} }

// Chance is a quantity that is 1 with chance p, and otherwise 0.
func Chance(p float64) Moments { return Moments{p, p} }

// Sum is the total of a random number of independent items.
func Sum(count, item Moments) Moments {
	pairs := count.Second - count.Mean
	return Moments{
		Mean:   float64(count.Mean * item.Mean),
		Second: float64(count.Mean*item.Second) + float64(pairs*item.Mean*item.Mean),
	}
}

// Given is the quantity given an event of chance p, outside which it is 0.
func (m Moments) Given(p float64) Moments { return Moments{m.Mean / p, m.Second / p} }

// SCV is the squared coefficient of variation.
func (m Moments) SCV() float64 { return max(0, m.Second/(m.Mean*m.Mean)-1) }

// Varies reports whether the variance is finite and more than rounding, as a control variate's must be.
func (m Moments) Varies() bool { return m.SCV() > 1e-12 && !math.IsInf(m.Second, 1) }
