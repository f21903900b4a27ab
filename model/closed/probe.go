package closed

import (
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/model"
)

// A probe looks at the siblings of each stage before and after it serves a job.
type probe struct {
	*network
	times []optional.Times
}

func (n *network) newProbe() *probe {
	if !optional.NeedsProbe(n.measuring) {
		return nil
	}
	return &probe{network: n, times: make([]optional.Times, len(n.stages))}
}

// cycle takes a job through all stages.
func (p *probe) cycle(stations []station, slot int, now float64) {
	for i := range stations {
		s := &stations[i]
		var waits float64
		for _, free := range s.free {
			waits += max(free-now, 0)
		}
		now = s.serve(slot, now)
		p.times[i].Wait += waits / float64(len(s.free))
		p.times[i].Sync += now - slices.Min(s.free)
	}
}

// record tallies a block of so many cycles, in which so much time has passed.
func (p *probe) record(tally model.Tally, stations []station, cycles, elapsed float64) {
	var busy float64
	for i, s := range stations {
		for k, work := range s.work {
			busy += work / s.stage[k].Speed
		}
		if p.measuring != optional.Utilization {
			optional.Record(tally, responseMetric(i), p.times[i].Of(p.measuring), cycles)
		}
	}
	if p.measuring == optional.Utilization {
		optional.Record(tally, 0, busy/float64(p.servers), elapsed)
	}
	clear(p.times)
}
