package multicomputer

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
	"gonum.org/v1/gonum/stat"
)

// With light tails the mean backlog is known, so it shows whether the right law is drawn.
func TestRestartDrawsTheSteadyBacklog(t *testing.T) {
	for _, policy := range []string{"random-task", "random-job", "spread"} {
		s := modeltest.System(t, Model, "servers=3", "tasks=poisson(mean=5)", "service=gamma(scv=2)", "load=0.6", "policy="+policy).(*system)
		backlogs := make([]float64, 150_000)
		steady.NewStart(s.Plan(), steady.Queues{Task: queue.TimeOf(s.Service, 1)}, func(streams []dist.Streams, samplers []steady.Sampler) (model.Replications, func()) {
			draw := s.backlogs(streams[0], samplers[0])
			for i := range backlogs {
				backlogs[i] = draw()
			}
			return nil, nil
		}).Begin([]dist.Streams{dist.NewStreams([32]byte{}, 0)})
		mean, deviation := stat.MeanStdDev(backlogs, nil)
		want := workload.Backlog(s.Rate, workload.Sum(s.share(), workload.Of(s.Service)))
		modeltest.Agree(t, policy, modeltest.Estimate{Value: mean, StdErr: deviation / math.Sqrt(float64(len(backlogs)))}, want, 0)
	}
}
