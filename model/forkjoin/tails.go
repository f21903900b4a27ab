package forkjoin

import (
	"fmt"

	"github.com/forksweep/forksweep/internal/modelkit/tails"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// ParallelQueues implements tails.Provider. A job that needs only some of its tasks is late when
// several walks pass a level, each at its own time, and no fixed tilt has bounded weights for that.
func (s *system) ParallelQueues() *tails.Queues {
	switch {
	case s.isSingleQueue():
		return &tails.Queues{Arrivals: s.Arrivals, Bank: queue.Bank{{Speed: 1, Count: 1}}, Plan: s.Plan(),
			Task: queue.OrderTime(s.Service, s.bank, s.need), Key: fmt.Sprintf("%d of %s at %x", s.need, s.Service, s.bank.Key())}
	case s.need == s.servers:
		return tails.Parallel(s.Point, s.bank, s.Plan())
	}
	return nil
}
