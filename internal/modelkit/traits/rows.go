package traits

// A RoleProvider is a Provider whose Traits have Roles, which it can give more cheaply.
type RoleProvider interface{ Roles() []Role }

// A Role says how a metric of the plan becomes rows. The zero value is an ordinary mean.
type Role struct {
	Shown Shown
	// Share marks a value between 0 and 1, which is held to share_precision.
	Share bool
	// Failures says that failed jobs are in the metric's sketch as stats.Never. Deadlines count them, and quantiles do not.
	Failures bool
	// Sparse marks a mean of events that a replication may never meet, such as a success or a retry.
	Sparse bool
}

// Shown says when a metric has rows.
type Shown uint8

const (
	// Always is the rule.
	Always Shown = iota
	// OnRequest has rows where the experiment lists it under metrics.
	OnRequest
	// WithOthers is 0 at this point, and has rows where another point of the sweep has them.
	WithOthers
	// Hidden serves the engine alone.
	Hidden
)

// A Watch tells the engine how to see that a class of jobs diverges, starves or has two states.
// Its numbers index the plan's metrics.
type Watch struct {
	// Jobs names the class's jobs in a note.
	Jobs string
	// Rows are the metrics that have no meaning once it has.
	Rows []int
	// Response is over the jobs that succeed, and Failed over all that end. InFlight is the mean of the
	// class's requests, and Overflow is not 0 where they passed their limit.
	Response, Failed, InFlight, Overflow int
	// Bounded, if not empty, says why growth or an overflow does not show the class to be unstable.
	Bounded string
	// Feedback says that a backlog makes more work, as retries do, so that there may be a collapsed state.
	Feedback bool
}

// Role is that of a metric of the plan.
func (t *Traits) Role(metric int) Role {
	if t.Roles == nil {
		return Role{}
	}
	return t.Roles[metric]
}
