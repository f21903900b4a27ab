package bulk

import (
	"fmt"

	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// maxServiceStates limits the pairs (i, n) of the recurrence for a batch's service time.
const maxServiceStates = 1 << 27

// A Central queue feeds identical servers, task by task and first come, first served. Its unit of
// time is the mean task time, and its load must be below 1.
type Central struct {
	Servers int
	// Rate is that of batches, empty ones too.
	Rate  float64
	Sizes Sizes
}

// ExponentialResponse is the exact mean response time in the M^X/M/c queue (Nelson, Towsley and
// Tantawi 1988, eqs 1 to 7) of the nonempty batches of one class, whose sizes follow class.
func (q Central) ExponentialResponse(class Sizes) (float64, error) {
	if states := q.Servers * len(class); states > maxServiceStates {
		return 0, fmt.Errorf("servers × the largest batch is %d, past this method's limit of %d", states, maxServiceStates)
	}
	present, wait := q.exponentialQueue()

	// starts[i] is the chance that a batch finds i servers free when its first task begins.
	c := q.Servers
	starts := make([]float64, c+1)
	allBusy := 1.0
	for n, p := range present {
		starts[c-n] = p
		allBusy -= p
	}
	starts[1] += max(0, allBusy)

	// service[i] is the paper's s(i, n): the time to finish n tasks, of which i are running.
	service := make([]float64, c+1)
	step := 1 / float64(c)
	total := 0.0
	for n := 1; n < len(class); n++ {
		running := min(n, c)
		oneMore := aloneResponse(c, n)
		service[running] = oneMore
		for i := running - 1; i >= 1; i-- {
			own := float64(i) * step
			oneMore = step + own*service[i] + (1-own)*oneMore
			service[i] = oneMore
		}
		if class[n] == 0 {
			continue
		}
		for free := 1; free <= c; free++ {
			total += class[n] * starts[free] * service[min(free, running)]
		}
	}
	return wait + total/class.NonEmpty(), nil
}

// exponentialQueue gives the chances of 0 to Servers−1 tasks in the system, and the mean wait of a
// batch's first task.
func (q Central) exponentialQueue() (present []float64, wait float64) {
	// Summing eqs 2 and 3 balances the flow across each level, with positive terms only.
	const rescaleAt = 1e200
	c, tails := q.Servers, q.Sizes.tails()
	present = make([]float64, c)
	present[0] = 1
	for n := 1; n < c; n++ {
		up := 0.0
		for jump := range min(n, len(tails)) {
			up += present[n-1-jump] * tails[jump]
		}
		present[n] = q.Rate * up / float64(n)
		if present[n] > rescaleAt {
			for i := range present {
				present[i] /= rescaleAt
			}
		}
	}

	moments := q.Sizes.binomialMoments(2, 1)
	offered := q.Rate * moments[1]
	spare := float64(c) - offered
	idle := 0.0
	for n, p := range present {
		idle += float64(c-n) * p
	}
	someIdle, weighted := 0.0, 0.0
	for n := range present {
		present[n] *= spare / idle
		someIdle += present[n]
		weighted += float64(n) * float64(c-n) * present[n]
	}
	inSystem := (q.Rate*(moments[1]+moments[2]) + weighted) / spare // the derivative of eq. 5 at 1
	return present, max(0, inSystem-offered+1-someIdle) / float64(c)
}

// AloneResponse is the mean time that a nonempty batch of exponential tasks of mean 1 spends in an
// otherwise empty central queue (Kumar and Shorey 1993, eq. 15).
func AloneResponse(servers int, sizes Sizes) float64 {
	total := 0.0
	for n, p := range sizes {
		total += p * aloneResponse(servers, n)
	}
	return total / sizes.NonEmpty()
}

func aloneResponse(servers, tasks int) float64 {
	running := min(tasks, servers)
	return float64(tasks-running)/float64(servers) + queue.Harmonic(running)
}
