package forkjoin

import (
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	t := traits.Traits{Arrivals: s.Arrivals, Tasks: 1}
	switch {
	case s.isSingleQueue():
		t.Task = queue.OrderTime(s.Service, s.bank, s.need)
		t.Load = s.Rate * t.Task.Mean
	case s.dropsTasks():
		// No task outlasts its job.
		low, _ := s.saturationRange()
		t.Task, t.Load = queue.OrderTime(s.Service, s.bank, s.need), min(s.Load/low, 1-nearCritical)
		if s.reaches(low) {
			t.Remark = fmt.Sprintf("stability is proved only below load %.4g, so here it rests on the simulation showing no drift", low)
		}
	default:
		speed := s.bank.Fastest(s.need).Slowest()
		t.Task, t.Load, t.Tasks = queue.TimeOf(s.Service, 1/speed), s.loadAt(speed), float64(s.servers)
	}
	t.Short.Allowed = true
	t.Waits = traits.Waits{Load: t.Load, GapSCV: s.GapSCV(), ServiceSCV: dist.SCV(s.Service), KeepControls: s.servers > 1 || s.Poisson()}.Rare()
	if !s.isSingleQueue() {
		t.Short.Parts = s.widthStretch()
	}
	return t
}

// SteadyStart implements steady.Starter. Under Poisson arrivals the system is one M/G/1 queue or
// several, unless cancelling ties them together.
func (s *system) SteadyStart() *steady.Start {
	plan, stable := s.Plan(), s.stableBank()
	metric := &plan.Metrics[0]
	if !s.Poisson() || metric.Stability == model.Unstable || s.dropsTasks() && !s.isSingleQueue() {
		return nil
	}
	alone := s.Traits()
	queues := steady.Queues{Count: 1, Task: alone.Task, Load: alone.Load, Share: 1}
	if !s.isSingleQueue() {
		queues = steady.Queues{Count: s.servers, Task: queue.TimeOf(s.Service, 1), Joined: true, Load: s.loadAt(stable.Slowest()), Share: 1}
	}
	begin := func(controls replicate.Controls[laneSums]) steady.BeginFunc {
		return func(streams []dist.Streams, samplers []steady.Sampler) (model.Replications, func()) {
			g := s.startGroup(streams)
			return g.replications(controls), func() { s.restart(g, samplers, queues) }
		}
	}
	start := steady.NewStart(plan, queues, begin(nil))
	start.Controlled = queues.WithSamplers(begin(s.controls()))
	if late := stable.Servers() - s.need + 1; queues.Joined && late > 1 && metric.Stability == model.Stable && metric.Note == "" {
		stability.DoubtSkew(metric, queues.Task.Tail().QuorumSkew(queues.Load, stable.Servers(), late), start.Episode)
	}
	return start
}

// restart runs one job that comes after an endless gap, with the work that it finds added to its tasks.
func (s *system) restart(g *group, samplers []steady.Sampler, queues steady.Queues) {
	var found kernel.Vec
	for i, server := range g.servers {
		task := g.service[i*g.stride:][:1]
		server.Fill(task)
		for lane, sampler := range samplers {
			if queues.Joined {
				found[lane] = sampler.Backlog(s.loadAt(s.speeds[i])) / s.speeds[i]
			} else if i == 0 {
				found[lane] = sampler.Backlog(queues.Load)
			}
			task[0][lane] += found[lane]
		}
	}
	g.gaps[0] = kernel.Splat(math.MaxFloat64)
	g.queues.Run(g.responses[:1], g.gaps, g.service, g.stride)
	g.queues.Sums = kernel.ForkJoinSums{}
	if g.probe != nil {
		g.probe.follow(g, 1)
		g.probe.sum = kernel.Vec{}
	}
}
