package partitioned

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/model"
)

// A control is a control variate. Its start makes, for one replication, the function that gives
// the deviation over a block.
type control struct {
	name  string
	start func() func(*workload.Block) float64
}

func (s *system) controls() []control {
	var controls []control
	for i, p := range s.pools {
		if p.stable() && s.jobs.HasShadow() {
			controls = append(controls, s.shadowControl(p, s.classes[i]))
		}
	}
	for _, c := range s.classes {
		if c.pool.stable() && s.work(c.tasks).Varies() {
			controls = append(controls, s.workControl(c))
		}
	}
	if workload.Of(s.jobs.Arrivals).Varies() {
		deviation := func(b *workload.Block) float64 { return workload.Excess(b.Gaps, 1/s.jobs.Rate) }
		controls = append(controls, control{"gap", func() func(*workload.Block) float64 { return deviation }})
	}
	return controls
}

// shadowControl feeds a shadow queue what a pool gets: all jobs, or else those of its one class.
func (s *system) shadowControl(p *pool, c class) control {
	name, shared := c.metric(s.jobs.ShadowName()), len(s.pools) == 1
	if shared {
		name = s.jobs.ShadowName()
	}
	return control{name, func() func(*workload.Block) float64 {
		shadow := s.jobs.NewShadow(p.servers, s.work(p.tasks))
		var work []float64
		return func(b *workload.Block) float64 {
			work = append(work[:0], b.Work...)
			for i, edit := range b.Single {
				if !shared && edit != c.edit {
					work[i] = 0
				}
			}
			return shadow.Feed(b.Gaps, work)
		}
	}}
}

func (s *system) workControl(c class) control {
	mean := s.work(c.tasks).Mean
	deviation := func(b *workload.Block) (total float64) {
		for i, edit := range b.Single {
			if edit == c.edit {
				total += b.Work[i] - mean
			}
		}
		return total
	}
	return control{c.metric("work"), func() func(*workload.Block) float64 { return deviation }}
}

type replication struct {
	source *workload.Source
	pools  []*workload.Pool
	// edit and batch have no pool where the class is absent or unstable. Its jobs are then drawn
	// and dropped, which the other class, on servers of its own, cannot tell.
	edit, batch lane
	controls    []func(*workload.Block) float64
}

// A lane is one class in one replication.
type lane struct {
	metric    int
	pool      *workload.Pool
	responses []float64
}

func (s *system) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(streams dist.Streams) model.Replication {
		r := &replication{source: workload.NewSource(s.jobs, streams)}
		for _, p := range s.pools {
			r.pools = append(r.pools, workload.NewPool(p.servers))
		}
		for metric, c := range s.classes {
			if c.pool.stable() {
				*r.lane(c.edit) = lane{metric: metric, pool: r.pools[slices.Index(s.pools, c.pool)]}
			}
		}
		for _, c := range s.controls() {
			r.controls = append(r.controls, c.start())
		}
		return r
	})
}

func (r *replication) lane(edit bool) *lane {
	if edit {
		return &r.edit
	}
	return &r.batch
}

func (r *replication) Advance(jobs int, tally model.Tally) {
	for jobs > 0 {
		block := r.source.Next(jobs)
		jobs -= len(block.Times)
		if block.Rewind > 0 {
			for _, p := range r.pools {
				p.Rewind(block.Rewind)
			}
		}
		tasks := block.Tasks
		for i, now := range block.Times {
			size := block.Sizes[i]
			if l := r.lane(block.Single[i]); l.pool != nil && size > 0 {
				l.responses = append(l.responses, l.pool.Fork(now, tasks[:size], nil)-now)
			}
			tasks = tasks[size:]
		}
		r.edit.record(tally)
		r.batch.record(tally)
		for i, deviation := range r.controls {
			tally.Control(i, deviation(block))
		}
	}
}

func (l *lane) record(tally model.Tally) {
	if len(l.responses) > 0 {
		workload.Record(tally, l.metric, l.responses)
		l.responses = l.responses[:0]
	}
}
