package dag

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/model"
)

// A probe follows each task of the jobs that the kernel is about to serve.
type probe struct {
	*system
	// first is the earliest end of a task, for each job of the block.
	first             []kernel.Vec
	wait, sync, tasks kernel.Vec
}

var never = kernel.Splat(math.Inf(1))

func (s *system) newProbe() *probe {
	if !optional.NeedsProbe(s.measuring) {
		return nil
	}
	return &probe{system: s, first: slices.Repeat([]kernel.Vec{never}, kernel.Block)}
}

// visit repeats the recursion of kernel.Station, for a node whose last job left at done.
func (p *probe) visit(done kernel.Vec, ready, gaps, times []kernel.Vec) {
	for n := range times {
		for lane, task := range &times[n] {
			from, gap := ready[n][lane], gaps[n][lane]
			p.wait[lane] += max(done[lane]-gap-from, 0)
			p.tasks[lane] += task
			done[lane] = max(done[lane]+(task-gap), from+task)
			p.first[n][lane] = min(p.first[n][lane], done[lane])
		}
	}
}

// leave ends a block.
func (p *probe) leave(responses []kernel.Vec) {
	for n := range responses {
		for lane, response := range &responses[n] {
			p.sync[lane] += response - p.first[n][lane]
		}
		p.first[n] = never
	}
}

func (p *probe) record(jobs int, tallies []model.Tally) {
	nodes := float64(len(p.graph))
	for lane, tally := range tallies {
		times := optional.Times{Wait: p.wait[lane] / nodes, Sync: p.sync[lane], Busy: p.tasks[lane] / nodes}
		optional.Record(tally, 0, times.Of(p.measuring), float64(jobs))
	}
	p.wait, p.sync, p.tasks = kernel.Vec{}, kernel.Vec{}, kernel.Vec{}
}
