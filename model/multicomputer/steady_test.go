package multicomputer

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"gonum.org/v1/gonum/stat"
)

// With light tails the mean backlog is known, so it shows whether the right law is drawn.
func TestRestartDrawsTheSteadyBacklog(t *testing.T) {
	for _, policy := range []string{"random-task", "random-job", "spread"} {
		s := modeltest.System(t, Model, "servers=3", "tasks=poisson(mean=5)", "service=gamma(scv=2)", "load=0.6", "policy="+policy).(*system)
		e := s.newEpisodes(dist.NewStreams([32]byte{}, 0), queue.TimeOf(s.jobs.Service, 1).Tail(), laterTasks(s.jobs.Tasks))
		var backlogs []float64
		for range 50_000 {
			e.Restart()
			backlogs = append(backlogs, e.queues.free...)
		}
		mean, deviation := stat.MeanStdDev(backlogs, nil)
		want := workload.Backlog(s.jobs.Rate, workload.Sum(s.share(), workload.Of(s.jobs.Service)))
		modeltest.Agree(t, policy, modeltest.Estimate{Value: mean, StdErr: deviation / math.Sqrt(float64(len(backlogs)))}, want, 0)
	}
}
