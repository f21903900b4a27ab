package dag

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/model"
)

func (s *system) Start(streams []dist.Streams) model.Replications {
	return replicate.InLanes(streams, func(streams []dist.Streams) model.Replications {
		return s.startGroup(streams, s.controls()).replications()
	})
}

func (s *system) startGroup(streams []dist.Streams, controls replicate.Controls[totals]) *simulation {
	program := s.graph.Compile()
	run := &simulation{
		program: program, controls: controls,
		arrivals: s.GapLanes(streams),
		stations: make([]kernel.Station, len(s.graph)),
		buffers:  program.NewBuffers(kernel.Block),
		gaps:     kernel.NewBlock(kernel.Block),
		times:    kernel.NewBlock(kernel.Block),
		probe:    s.newProbe(),
	}
	if len(controls) > 0 {
		run.weights = s.nodeWeights()
	}
	for node, mean := range s.taskMeans() {
		// Keyed by name, so that two graphs can share a node's random numbers.
		run.services = append(run.services, dist.LaneTimes(streams, "service "+s.names[node], s.Service, 1/s.speeds[node]))
		run.stations[node].Drift = kernel.Splat(mean - 1/s.Rate)
	}
	return run
}

// A simulation runs the recursion of Varma and Makowski (1990), Lemma 2.1. A node depends only on
// its predecessors, so it can take a whole block of jobs before the next node sees any.
type simulation struct {
	program             precedence.Program
	controls            replicate.Controls[totals]
	weights             []nodeWeights
	arrivals            *dist.LaneSampler
	services            []*dist.LaneSampler
	stations            []kernel.Station
	buffers             [][]kernel.Vec
	gaps, times         []kernel.Vec
	responseSum, gapSum kernel.Vec
	// probe is nil unless an optional metric needs one.
	probe *probe
}

func (run *simulation) replications() replicate.Vector {
	return replicate.Vector{Chunk: kernel.Block, Next: run.next, Record: func(jobs int, tallies []model.Tally) {
		for lane, tally := range tallies {
			t := totals{gaps: run.gapSum[lane]}
			for node, weights := range run.weights {
				t.addNode(weights, &run.stations[node], lane, jobs)
			}
			tally.Add(0, run.responseSum[lane], float64(jobs))
			run.controls.Record(tally, t, jobs)
		}
		run.responseSum, run.gapSum = kernel.Vec{}, kernel.Vec{}
		if run.probe != nil {
			run.probe.record(jobs, tallies)
		}
	}}
}

func (run *simulation) next(jobs int) []kernel.Vec {
	gaps, times, buffers := run.gaps[:jobs], run.times[:jobs], run.buffers
	run.arrivals.Fill(gaps)
	for _, step := range run.program.Steps {
		out := buffers[step.Out][:jobs]
		if step.Node == precedence.Join {
			kernel.Max(out, buffers[step.In], buffers[step.Other])
			continue
		}
		run.services[step.Node].Fill(times)
		if run.probe != nil {
			run.probe.visit(run.stations[step.Node].Done, buffers[step.In], gaps, times)
		}
		run.stations[step.Node].Visit(out, buffers[step.In], gaps, times)
	}
	responses := buffers[run.program.Result][:jobs]
	kernel.Sum(&run.responseSum, responses)
	kernel.Sum(&run.gapSum, gaps)
	if run.probe != nil {
		run.probe.leave(responses)
	}
	return responses
}
