package partitioned

import (
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/servers"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/model"
)

// Measure implements model.Measurer.
func (s *system) Measure(name string) model.System {
	own := *s
	own.measuring = name
	m := optional.Measurement{Name: name, Source: &own, ProbeCost: s.ProbeCost(name), Stateless: name == optional.Utilization}
	switch name {
	case optional.ResponseSD:
		m.Describe = s.describeDeviation
	case optional.WaitMean:
		m.Describe = func(row *optional.Row) {
			if s.hasOneTask(s.classes[row.Response]) {
				row.Exact = func() float64 { return row.ExactResponse() - s.Service.Mean() }
			}
		}
	case optional.SyncMean:
		m.Describe = func(row *optional.Row) {
			// Once a job's first task has ended, that server alone could run all the others.
			row.BoundByOwnTasks(s.Service, 1)
			row.Omit, row.Zero = s.classes[row.Response].edit, s.Tasks.Max() == 1
		}
	case optional.JobsMean:
		m.Describe = func(row *optional.Row) {
			c := s.classes[row.Response]
			if row.Rate = s.Rate * c.share; !c.edit {
				row.Rate *= s.NonEmpty()
			}
		}
	case optional.Utilization:
		m.Describe = func(row *optional.Row) {
			row.BoundByOwnTasks(s.Service, 1)
			row.Rate, row.Exact = s.Rate, s.utilization
		}
	default:
		return nil
	}
	return m.System()
}

func (s *system) hasOneTask(c class) bool { return c.edit || s.Tasks.Max() == 1 }

func (s *system) describeDeviation(row *optional.Row) {
	c := s.classes[row.Response]
	s.DescribeDeviation(row, c.pool.load, c.pool.servers, c.pool.servers)
	if shared := len(s.pools) < len(s.classes); s.Tasks.Max() == 1 || c.edit && !shared {
		row.Exact = func() float64 { return s.SingleTaskDeviation(row, c.pool.servers, c.pool.load) }
	}
}

func (s *system) utilization() (share float64) {
	for _, p := range s.pools {
		share += min(p.load, 1) * float64(p.servers) / float64(s.servers)
	}
	return share
}

func (s *system) addProbe(run *classRun) {
	if s.measuring == optional.WaitMean || s.measuring == optional.SyncMean {
		run.probe = servers.Policy{Routing: servers.Central, Split: true}.Probe(run.pool, 0)
	}
}

// busyTime is the time for which a block's jobs keep an average server busy. A class that overloads
// servers of its own keeps them busy throughout.
func (s *system) busyTime(b *workload.Block) (busy float64) {
	for _, c := range s.classes {
		if !c.pool.stable() {
			busy += float64(c.pool.servers*len(b.Work)) / s.Rate
			continue
		}
		for i, edit := range b.Single {
			if edit == c.edit {
				busy += b.Work[i]
			}
		}
	}
	return busy / float64(s.servers)
}
