// Package model is what a queueing model implements to be swept: a description, and for each
// point of a sweep a System that can be simulated and may know some theory.
package model

import "github.com/forksweep/forksweep/dist"

// A Model is a family of systems. Its methods are called from many goroutines.
type Model interface {
	Describe() Description
	// New checks one point's parameters against each other; each is already within its own
	// limits. It runs for every point of a sweep, so it must be cheap. See also ParamError.
	New(Params) (System, error)
}

// Open is a Model that jobs arrive to from outside. It gets the parameters load, arrival_rate and
// arrivals without listing them.
type Open interface {
	Model
	// Demand is the mean work that a job brings to the busiest server: load = arrival_rate × Demand.
	// It may not read load or arrival_rate.
	Demand(Params) (float64, error)
}

// A Description is what users and stored results know a model by.
type Description struct {
	// Name is made of lower-case letters, digits, "-" and "_".
	Name    string
	Summary string
	// Version must rise whenever a number that the model gives changes, a number of its Plan
	// included. Stored work and workers of another version are not used.
	Version int
	Params  []Param
	// Metrics and Methods are documentation, for the models command.
	Metrics, Methods []Doc
	// OptionalMetrics are the names that an experiment may list under its key metrics. See Measurer.
	OptionalMetrics []Doc
}

// A Doc explains a name in one line.
type Doc struct{ Name, Summary string }

// A System is a model at one point.
type System interface {
	// Plan runs on the coordinator for every point, so it must be cheap.
	Plan() Plan
	// Start begins one replication for each of the streams, from an empty system. See Separately.
	Start(streams []dist.Streams) Replications
}

// A Measurer is a System that has optional metrics.
//
// Each that an experiment asks for is simulated and stored apart, so it costs nothing to a run that
// does not ask, changes no other row, and can be added to a model without raising its Version.
type Measurer interface {
	// Measure returns the system that measures one of the Description's OptionalMetrics, or nil where
	// that has no meaning. Its Plan lists just the rows to add, and it may be a Theorist.
	Measure(metric string) System
}

// Replications are independent runs of one system that advance together.
//
// What they compute must follow from their streams alone. To get the same bits on every
// architecture, write a product that feeds a sum as float64(x*y), which keeps the compiler from
// fusing the two, and call no function of package math but exact ones such as Sqrt, Floor and FMA.
type Replications interface {
	// Advance takes each replication through so many more jobs and records them in its tally.
	Advance(jobs int, tallies []Tally)
}

// A Replication is one run of a system.
type Replication interface {
	// Advance simulates so many more jobs and records them.
	Advance(jobs int, tally Tally)
}

// Separately makes Replications out of a simulator that runs one at a time.
func Separately(streams []dist.Streams, start func(dist.Streams) Replication) Replications {
	all := make(separate, len(streams))
	for i, s := range streams {
		all[i] = start(s)
	}
	return all
}

type separate []Replication

func (all separate) Advance(jobs int, tallies []Tally) {
	for i, replication := range all {
		replication.Advance(jobs, tallies[i])
	}
}

// A Tally collects what a replication measures. Metrics and controls are numbered as in the Plan.
// The estimate of a metric is its total sum over its total weight.
// Models use a Tally and do not implement one: it may gain methods.
type Tally interface {
	// Observe records one job: it adds x to the sum and the quantile sketch, and 1 to the weight.
	Observe(metric int, x float64)
	// Add records many jobs at once, or an integral over time with the time as its weight.
	Add(metric int, sum, weight float64)
	// Sketching reports whether quantiles are being collected.
	Sketching() bool
	// Sketch gives the values behind an Add to the quantile sketch, which is shared by the
	// replications that were started together.
	Sketch(metric int, values []float64)
	// Control adds to a control variate: a sum over jobs whose expectation is exactly zero in
	// the steady state, such as a total service time less its mean.
	Control(control int, deviation float64)
}
