package dag

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/model"
)

func (s *system) Start(streams []dist.Streams) model.Replications {
	program, controls := s.graph.Compile(), s.newControls()
	return limits.InLanes(streams, func(streams []dist.Streams) model.Replications { return s.startGroup(streams, program, controls) })
}

func (s *system) startGroup(streams []dist.Streams, program precedence.Program, controls *controls) *simulation {
	run := &simulation{
		program: program, controls: controls,
		arrivals: dist.LaneTimes(streams, "arrivals", s.arrivals, 1/(s.rate*s.arrivals.Mean())),
		stations: make([]kernel.Station, len(s.graph)),
		buffers:  program.NewBuffers(kernel.Block),
		gaps:     kernel.NewBlock(kernel.Block),
		times:    kernel.NewBlock(kernel.Block),
	}
	for node, mean := range s.taskMeans() {
		// Keyed by name, so that two graphs can share a node's random numbers.
		run.services = append(run.services, dist.LaneTimes(streams, "service "+s.names[node], s.service, 1/s.speeds[node]))
		run.stations[node].Drift = kernel.Splat(mean - 1/s.rate)
	}
	return run
}

// A simulation runs the recursion of Varma and Makowski (1990), Lemma 2.1. A node depends only on
// its predecessors, so it can take a whole block of jobs before the next node sees any.
type simulation struct {
	program     precedence.Program
	controls    *controls
	arrivals    *dist.LaneSampler
	services    []*dist.LaneSampler
	stations    []kernel.Station
	buffers     [][]kernel.Vec
	gaps, times []kernel.Vec
}

func (run *simulation) Advance(jobs int, tallies []model.Tally) {
	var responses, gaps kernel.Vec
	sketching := tallies[0].Sketching()
	for left := jobs; left > 0; left -= kernel.Block {
		n := min(left, kernel.Block)
		block := run.nextResponses(n)
		kernel.Sum(&responses, block)
		kernel.Sum(&gaps, run.gaps[:n])
		if sketching {
			tallies[0].Sketch(0, usedLanes(block, len(tallies)))
		}
	}
	for lane, tally := range tallies {
		tally.Add(0, responses[lane], float64(jobs))
	}
	run.controls.record(run.stations, &gaps, float64(jobs), tallies)
}

func (run *simulation) nextResponses(jobs int) []kernel.Vec {
	gaps, times, buffers := run.gaps[:jobs], run.times[:jobs], run.buffers
	run.arrivals.Fill(gaps)
	for _, step := range run.program.Steps {
		out := buffers[step.Out][:jobs]
		if step.Node == precedence.Join {
			kernel.Max(out, buffers[step.In], buffers[step.Other])
			continue
		}
		run.services[step.Node].Fill(times)
		run.stations[step.Node].Visit(out, buffers[step.In], gaps, times)
	}
	return buffers[run.program.Result][:jobs]
}

// usedLanes returns the values of a block's first lanes, and may overwrite the block to do so.
func usedLanes(block []kernel.Vec, lanes int) []float64 {
	values := kernel.Flat(block)
	if lanes == kernel.Lanes {
		return values
	}
	for i := range block {
		copy(values[i*lanes:], block[i][:lanes])
	}
	return values[:len(block)*lanes]
}
