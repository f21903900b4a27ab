package forkjoin

import (
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// equalMM1Queues is for Poisson arrivals and exponential tasks on two or more equal servers.
func (t *sheet) equalMM1Queues() {
	n, k, load := t.servers, t.need, t.Load
	task := t.Service.Mean() / t.bank[0].Speed
	oneQueue := task / (1 - load)
	// Varma and Makowski (1994): (1−load) × response is taken as linear between its two limits.
	interpolate := func(heavy float64) float64 {
		light := queue.Harmonic(n) - queue.Harmonic(n-k)
		return (light + (heavy-light)*load) * oneQueue
	}

	switch {
	case k == n:
		if n == 2 {
			t.add("two-servers", model.Exact, queue.NelsonTantawi(2, load)*oneQueue)
		}
		if n <= queue.NelsonTantawiServers {
			t.add("nelson-tantawi", model.Approximation, queue.NelsonTantawi(n, load)*oneQueue)
		}
		t.add("varma-makowski", model.Approximation, interpolate(queue.VarmaMakowski(n)))
	case !t.cancel:
		// Wang et al. (2019) write the mean as an alternating sum over systems that need all their
		// tasks. It is applied to the two limits, in closed form: a sum of rounded means would be
		// noise. The interpolation is exact up to two servers.
		kind := model.Approximation
		if n == 2 {
			kind = model.Exact
		}
		t.add("wang", kind, interpolate(queue.VarmaMakowskiOrder(k, n)))
	}

	if n == 2 { // need 1 with cancel is a single queue, and does not get here
		t.twoServers()
	}

	// Joshi et al. (2014): a job with j tasks done is served at rate (n−j)μ at most. The bound is
	// for cancel, without which no job ends sooner.
	stages := 0.0
	for j := range k {
		stages += 1 / (float64(n-j) - load)
	}
	t.add("joshi", model.LowerBound, stages*task)
}
