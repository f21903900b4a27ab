package partitioned

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/model"
)

// controls are those of one replication.
func (s *system) controls() (controls workload.Controls) {
	for i, p := range s.pools {
		// The auxiliary queue is fed what the pool gets: all jobs, or else those of its one class.
		c, name, shared := s.classes[i], s.PooledQueueName(), len(s.pools) == 1
		if !shared {
			name = c.metric(name)
		}
		pooled := s.NewPooledQueue(p.servers, s.work(p.tasks))
		var work []float64
		controls.AddIf(p.stable() && s.HasPooledQueue(), name, 0, func(b *workload.Block) float64 {
			work = append(work[:0], b.Work...)
			for i, edit := range b.Single {
				if !shared && edit != c.edit {
					work[i] = 0
				}
			}
			return pooled.Feed(b.Gaps, work)
		})
	}
	for _, c := range s.classes {
		work := s.work(c.tasks)
		controls.AddIf(c.pool.stable() && work.Varies(), c.metric("work"), 0, func(b *workload.Block) (excess float64) {
			for i, edit := range b.Single {
				if edit == c.edit {
					excess += b.Work[i] - work.Mean
				}
			}
			return excess
		})
	}
	s.AddGapControl(&controls)
	return controls
}

// A classRun is one class in one replication. It has no pool where the class is absent or unstable.
// Its jobs are then drawn and dropped, which the other class, on servers of its own, cannot tell.
type classRun struct {
	metric    int
	pool      *servers.Pool
	responses []float64
	// probe is nil unless an optional metric needs one.
	probe *servers.Probe
}

func (s *system) Start(streams []dist.Streams) model.Replications {
	return replicate.Separately(streams, func(streams dist.Streams) replicate.Step {
		var pools []servers.Servers
		for _, p := range s.pools {
			pools = append(pools, servers.NewPool(p.servers))
		}
		var edit, batch classRun
		runOf := func(isEdit bool) *classRun {
			if isEdit {
				return &edit
			}
			return &batch
		}
		for metric, c := range s.classes {
			if c.pool.stable() {
				*runOf(c.edit) = classRun{metric: metric, pool: pools[slices.Index(s.pools, c.pool)].(*servers.Pool)}
				s.addProbe(runOf(c.edit))
			}
		}
		return workload.NewSource(s.Jobs, streams).Step(s.controls(), func(block *workload.Block, tally model.Tally) {
			tasks := block.Tasks
			for i, now := range block.Times {
				size := block.Sizes[i]
				if run := runOf(block.Single[i]); run.probe != nil && size > 0 {
					run.probe.Fork(now, tasks[:size], nil)
				} else if run.pool != nil && size > 0 {
					run.responses = append(run.responses, run.pool.Fork(now, tasks[:size], nil)-now)
				}
				tasks = tasks[size:]
			}
			for _, run := range [...]*classRun{&edit, &batch} {
				if run.pool != nil {
					workload.Record(tally, run.metric, run.responses)
					run.responses = run.responses[:0]
				}
				if run.probe != nil {
					workload.RecordProbe(tally, s.measuring, run.metric, run.probe)
				}
			}
			if s.measuring == optional.Utilization {
				optional.Record(tally, 0, s.busyTime(block), float64(len(block.Work)))
			}
		}, pools...)
	})
}
