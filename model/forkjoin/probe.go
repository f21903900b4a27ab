package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/model"
)

// A probe follows each task of the jobs that the kernel has just served, which keeps only their sums.
type probe struct {
	*system
	// free is when each server can take its next task, counted from the latest arrival.
	free []kernel.Vec
	// overloaded marks the servers whose queues grow without bound, and which are always busy.
	overloaded []bool
	sum        kernel.Vec
}

func (s *system) newProbe() *probe {
	if !optional.NeedsProbe(s.measuring) {
		return nil
	}
	p := &probe{system: s, free: make([]kernel.Vec, s.servers)}
	for _, speed := range s.speeds {
		p.overloaded = append(p.overloaded, s.release() == kernel.Finish && s.reaches(speed/s.bank.Slowest()))
	}
	return p
}

// follow relies on jobs that drop tasks ending in order: every task starts no later than its job ends.
func (p *probe) follow(g *group, jobs int) {
	release, meanGap := p.release(), 1/p.Rate
	for n := range jobs {
		for lane, gap := range &g.gaps[n] {
			response, first := g.responses[n][lane], math.Inf(1)
			var waits, busy float64
			for i := range p.free {
				wait, task := max(p.free[i][lane]-gap, 0), g.service[i*g.stride+n][lane]
				free := wait + task
				first = min(first, free)
				if release != kernel.Finish && free > response {
					free, task = response, response-wait
				}
				if release == kernel.Together {
					free = response
				} else if p.overloaded[i] {
					task = meanGap
				}
				p.free[i][lane], waits, busy = free, waits+wait, busy+task
			}
			p.sum[lane] += optional.Times{Wait: waits / float64(p.servers), Sync: response - first, Busy: busy / float64(p.servers)}.Of(p.measuring)
		}
	}
}

func (p *probe) record(jobs int, tallies []model.Tally) {
	for lane, tally := range tallies {
		optional.Record(tally, 0, p.sum[lane], float64(jobs))
	}
	p.sum = kernel.Vec{}
}
