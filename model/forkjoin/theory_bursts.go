package forkjoin

import "github.com/forksweep/forksweep/model"

// bursts records the means that hold for correlated arrivals. They compare sample paths, or rest on
// the MMPP/M/1 queue.
func (t *sheet) bursts() {
	oneQueue := func(speed float64) (float64, bool) {
		mean, known := t.BurstyResponse(t.Service.Mean() / speed)
		return mean, known && t.exponential
	}
	if mean, known := oneQueue(t.bank.TotalSpeed()); known && t.isSingleQueue() && t.need == 1 {
		t.add("mmpp-m-1", model.Exact, mean)
		return
	}
	alone := t.timeAlone().Mean
	t.add("empty-system", model.LowerBound, alone)
	if mean, known := oneQueue(t.bank.Slowest()); known && t.need == t.servers {
		t.add("slowest-queue", model.LowerBound, mean)
		if len(t.bank) == 1 {
			t.add("mean-wait", model.LowerBound, mean-t.taskTime(t.bank.Slowest()).Mean+alone)
		}
	}
	if mean, known := oneQueue(t.bank[0].Speed); known && t.need == 1 {
		t.add("fastest-queue", model.UpperBound, mean)
	}
}
