package model

// A Plan says what a system's simulation measures and how long it must run.
type Plan struct {
	Metrics []Metric
	// Controls names the control variates: few, and the strongest first.
	Controls []string
	// Relaxation is about how many jobs the system takes to forget its state: 4/(1−load)² for an
	// M/M/1 queue. The first replications discard 4 times as many and measure 64 times as many.
	// Zero leaves it to a rule of thumb from the load and the laws.
	Relaxation float64
	// Independent says that jobs do not affect each other, so that no warm-up is needed.
	Independent bool
	// Cost is about how many nanoseconds one job of one replication takes. It sizes the tasks, so it
	// is a formula of the parameters and never a measurement. Zero means 50.
	Cost float64
}

// A Metric is a long-run mean that a simulation measures.
type Metric struct {
	Name string
	// Quantiles says that the jobs' own values reach the sketch. Name then ends in "_mean".
	Quantiles bool
	Stability Stability
	// Saturation is the load at which the metric grows without bound, or 0 where that is not known.
	Saturation float64
	// Note says why the metric is Unstable or Infinite, or else why its intervals cannot be trusted,
	// which gives its rows the status imprecise. It should say what to do.
	Note string
	// LeastJobs, if positive, narrows that doubt to the mean, in runs that measure fewer jobs. A run
	// goes on to so many where that takes only seconds. It is +Inf where no run is long enough.
	LeastJobs float64
	// Dimension gives the metric and its quantiles their unit, in an experiment that has units.
	Dimension Dimension
}

// Stability is what is proved about a metric's steady state.
type Stability int

const (
	// Unknown has the simulation watched for drift.
	Unknown Stability = iota
	// Stable has a steady state with a finite mean.
	Stable
	// Unstable has no steady state. A system is simulated only while it has some other metric.
	Unstable
	// Infinite has a steady state, and so quantiles, but no finite mean.
	Infinite
)
