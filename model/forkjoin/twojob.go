package forkjoin

import (
	"math/bits"
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

func (s *system) TwoJobs() model.System {
	cost := 20 + 10*s.servers
	if 1 < s.need && s.need < s.servers {
		cost += 15 * s.servers * bits.Len(uint(s.servers))
	}
	spare := s.servers - s.need
	return limits.Pairs{
		Classes: []limits.Class{{Blockers: spare + 1}}, Spare: spare, Cancels: s.cancel,
		Point: s.Point, Cost: float64(cost),
		Start: func(_ dist.Streams, tasks *limits.Tasks) limits.Pair {
			p := &jobPair{
				system: s, tasks: tasks,
				busyUntil: make([]float64, s.servers), tagged: make([]float64, s.servers), ends: make([]float64, s.servers),
			}
			if s.need == s.servers || s.isSingleQueue() {
				return linearPair{p}
			}
			return p
		},
	}.System()
}

// A jobPair is a tagged job behind one other. Queues are FCFS, so a later job cannot delay it.
type jobPair struct {
	*system
	tasks *limits.Tasks
	// busyUntil is when the leading job lets go of each server, from its own arrival.
	busyUntil, tagged, ends []float64
	maxDelay                float64
}

func (p *jobPair) Draw(int) (alone, minLead, maxLead float64) {
	for i, speed := range p.speeds {
		p.busyUntil[i], p.tagged[i] = p.tasks.Next()/speed, p.tasks.Next()/speed
	}
	if p.cancel {
		copy(p.ends, p.busyUntil)
		leaderEnd := p.jobEnd()
		for i, end := range p.busyUntil {
			if p.splitMerge || end > leaderEnd {
				p.busyUntil[i] = leaderEnd
			}
		}
	}
	copy(p.ends, p.tagged)
	alone = p.jobEnd()

	// There is no delay once the lead is so long that the tasks which end the lone job all end in time.
	p.maxDelay = 0
	for i, time := range p.tagged {
		if time <= alone {
			p.maxDelay = max(p.maxDelay, p.busyUntil[i]+time-alone)
		}
	}
	return alone, 0, p.maxDelay
}

func (p *jobPair) Response(lead float64) float64 {
	for i, time := range p.tagged {
		p.ends[i] = max(0, p.busyUntil[i]-lead) + time
	}
	return p.jobEnd()
}

// jobEnd is the end of the last task needed, among ends, which it may reorder.
func (p *jobPair) jobEnd() float64 {
	switch p.need {
	case p.servers:
		return slices.Max(p.ends)
	case 1:
		return slices.Min(p.ends)
	}
	slices.Sort(p.ends)
	return p.ends[p.need-1]
}

// In a linearPair the delay falls one for one with the lead, from maxDelay to 0.
type linearPair struct{ *jobPair }

func (p linearPair) DelayIntegral() float64 { return p.maxDelay * p.maxDelay / 2 }
