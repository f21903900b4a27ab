package dag

import (
	"github.com/forksweep/forksweep/internal/modelkit/tails"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// ParallelQueues implements tails.Provider. With edges, a response is a longest path that changes
// queues as it goes back in time, and no fixed tilt has bounded weights for that.
func (s *system) ParallelQueues() *tails.Queues {
	if s.edges() > 0 {
		return nil
	}
	return tails.Parallel(s.Point, queue.NewBank(s.speeds), s.Plan())
}
