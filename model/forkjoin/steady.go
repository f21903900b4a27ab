package forkjoin

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	t := traits.Traits{Gaps: s.arrivals, Rate: s.rate, Tasks: 1}
	switch {
	case s.isSingleQueue():
		t.Task = queue.OrderTime(s.service, s.bank, s.need)
		t.Load = s.rate * t.Task.Mean
	case s.dropsTasks():
		// No task outlasts its job.
		low, _ := s.saturationRange()
		t.Task, t.Load = queue.OrderTime(s.service, s.bank, s.need), min(s.load/low, 1-nearCritical)
		if s.reaches(low) {
			t.Remark = fmt.Sprintf("stability is proved only below load %.4g, so here it rests on the simulation showing no drift", low)
		}
	default:
		speed := s.bank.Fastest(s.need).Slowest()
		t.Task, t.Load, t.Tasks = queue.TimeOf(s.service, 1/speed), s.loadAt(speed), float64(s.servers)
	}
	return t
}

// SteadyStart implements steady.Starter. Under Poisson arrivals the system is one M/G/1 queue or
// several, unless cancelling ties them together.
func (s *system) SteadyStart() *steady.Start {
	plan, stable := s.Plan(), s.stableBank()
	metric := &plan.Metrics[0]
	if !dist.IsExponential(s.arrivals) || metric.Stability == model.Unstable || s.dropsTasks() && !s.isSingleQueue() {
		return nil
	}
	task, queues := queue.TimeOf(s.service, 1), steady.Queues{Count: s.servers, Joined: true, Share: 1}
	if s.isSingleQueue() {
		task = queue.OrderTime(s.service, s.bank, s.need)
		queues = steady.Queues{Count: 1, Load: s.rate * task.Mean, Share: 1}
	} else {
		queues.Load = s.loadAt(stable.Slowest())
	}
	start := steady.NewStart(plan, queues)
	if late := stable.Servers() - s.need + 1; queues.Joined && late > 1 && metric.Stability == model.Stable && metric.Note == "" {
		stability.DoubtSkew(metric, task.Tail().QuorumSkew(queues.Load, stable.Servers(), late), start.Episode)
	}
	start.Begin = func(streams []dist.Streams) steady.Replications {
		e := &episodes{group: s.startGroup(streams), system: s, backlogs: steady.NewSampler(task), uniforms: steady.Uniforms(streams)}
		e.controls = nil
		return e
	}
	return start
}

// episodes is a group that can restart.
type episodes struct {
	*group
	system   *system
	backlogs steady.Sampler
	uniforms []*dist.Sampler
}

// Restart runs one job that comes after an endless gap, with the work that it finds added to its tasks.
func (e *episodes) Restart() {
	s := e.system
	var found kernel.Vec
	for i, server := range e.servers {
		for lane, uniforms := range e.uniforms {
			if !s.isSingleQueue() {
				found[lane] = e.backlogs.Backlog(s.loadAt(s.speeds[i]), uniforms) / s.speeds[i]
			} else if i == 0 {
				found[lane] = e.backlogs.Backlog(s.rate*e.backlogs.Mean, uniforms)
			}
		}
		task := e.service[i*e.stride:][:1]
		server.Fill(task)
		for lane, work := range found {
			task[0][lane] += work
		}
	}
	e.gaps[0] = kernel.Splat(math.MaxFloat64)
	e.queues.Run(e.responses[:1], e.gaps, e.service, e.stride)
}
