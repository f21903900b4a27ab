package traits

import (
	"math"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
)

// Waits describes the queue at which jobs wait most seldom.
type Waits struct {
	Load, GapSCV float64
	// Pool is how many jobs it can serve at once, if more than one.
	Pool float64
	// ServiceSCV is that of the time for which a server is held.
	ServiceSCV float64
	// KeepControls says that control variates explain the waits too, or cannot explain the response of a
	// job that does not wait, such as the longest of several tasks.
	KeepControls bool
}

// RareWaits says whether the error of a mean comes mostly from a few waits. It does where jobs seldom
// wait, and their service times hardly vary or are explained by a control. Such an error is too skewed
// for Student's interval in a short round, and with controls even in a full one.
type RareWaits struct {
	// Plain says that it does without control variates, and Controlled that it does because of them.
	Plain, Controlled bool
	// JobsPerBurst is how many jobs pass for each independent run of waits.
	JobsPerBurst float64
}

// Rare finds whether they are rare enough to matter.
func (w Waits) Rare() RareWaits {
	const rareWait, leastSCV = 0.3, 0.2
	chance := w.chance()
	if !(chance < rareWait) {
		return RareWaits{}
	}
	spare := 1 - w.Load
	return RareWaits{Plain: w.ServiceSCV < leastSCV, Controlled: w.ServiceSCV > 0 && !w.KeepControls, JobsPerBurst: 1 / (chance * spare * spare)}
}

// chance is roughly that of a wait: Erlang's, and less under regular arrivals.
func (w Waits) chance() float64 {
	regularity := max(2/(w.GapSCV+max(w.GapSCV, w.ServiceSCV)), 1)
	return kernel.Pow(bulk.ErlangC(math.Round(max(w.Pool, 1)), w.Load), regularity)
}

// Or covers the waits at two queues.
func (r RareWaits) Or(other RareWaits) RareWaits {
	return RareWaits{r.Plain || other.Plain, r.Controlled || other.Controlled, max(r.JobsPerBurst, other.JobsPerBurst)}
}

// Widening is the factor by which the interval of a controlled mean over so many jobs must grow. Skewness
// costs coverage in inverse proportion to the bursts seen. The constants are fitted to M/M/c queues.
func (r RareWaits) Widening(measured float64) float64 {
	const doublingBursts, enoughBursts, most = 50, 2000, 3
	bursts := measured / r.JobsPerBurst
	if !r.Controlled || bursts >= enoughBursts {
		return 1
	}
	return min(1+doublingBursts/bursts, most)
}
