package forkjoin

import (
	"math/bits"
	"strconv"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

// Start puts the replications into the lanes of the vector kernel.
func (s *system) Start(streams []dist.Streams) model.Replications {
	return limits.InLanes(streams, func(streams []dist.Streams) model.Replications { return s.startGroup(streams) })
}

// cost is a rough time per job in nanoseconds, on a CPU with vector instructions.
func (s *system) cost() float64 {
	perTask := 0.6
	if !dist.IsExponential(s.service) {
		perTask = 1.2
	}
	if s.need < s.servers {
		depth := bits.Len(uint(min(s.need, s.servers-s.need+1)))
		perTask += float64(depth*depth) / 20
	}
	return 1 + float64(perTask*float64(s.servers))
}

// A group is the replications that share a vector.
type group struct {
	queues   *kernel.ForkJoin
	arrivals *dist.LaneSampler
	// Each server has a stream, so that common random numbers pair up systems of different widths.
	servers  []*dist.LaneSampler
	controls []control

	gaps, responses []kernel.Vec
	// service has a row of stride vectors for each server.
	service []kernel.Vec
	stride  int
}

func (s *system) startGroup(streams []dist.Streams) *group {
	// Blocks shrink to keep all rows in cache, and an odd stride spreads them over its sets.
	block := min(max(512/s.servers, 16), kernel.Block)
	g := &group{
		arrivals:  dist.LaneTimes(streams, "arrivals", s.arrivals, 1/(s.rate*s.arrivals.Mean())),
		controls:  s.usableControls(),
		gaps:      kernel.NewBlock(block),
		responses: kernel.NewBlock(block),
		stride:    block | 1,
	}
	g.service = kernel.NewBlock(s.servers * g.stride)
	means := make([]float64, s.servers)
	for i, speed := range s.speeds {
		g.servers = append(g.servers, dist.LaneTimes(streams, "service "+strconv.Itoa(i), s.service, 1/speed))
		means[i] = s.service.Mean() / speed
	}
	g.queues = kernel.NewForkJoin(1/s.rate, means, s.need, s.release())
	return g
}

func (s *system) release() kernel.Release {
	switch {
	case s.splitMerge && s.servers > 1:
		return kernel.Together
	case s.dropsTasks():
		return kernel.Cancel
	}
	return kernel.Finish
}

func (g *group) Advance(jobs int, tallies []model.Tally) {
	sums := &g.queues.Sums
	*sums = kernel.ForkJoinSums{}
	sketching := tallies[0].Sketching()
	for left := jobs; left > 0; left -= len(g.gaps) {
		n := min(left, len(g.gaps))
		g.arrivals.Fill(g.gaps[:n])
		for i, server := range g.servers {
			server.Fill(g.service[i*g.stride:][:n])
		}
		g.queues.Run(g.responses[:n], g.gaps, g.service, g.stride)
		if sketching {
			tallies[0].Sketch(0, firstLanes(g.responses[:n], len(tallies)))
		}
	}
	for lane, tally := range tallies {
		tally.Add(0, sums.Response[lane], float64(jobs))
		for i, c := range g.controls {
			tally.Control(i, c.sum(sums)[lane]-float64(c.mean*float64(jobs)))
		}
	}
}

// firstLanes packs the values of the lanes in use at the front of the block.
func firstLanes(block []kernel.Vec, lanes int) []float64 {
	values := kernel.Flat(block)
	if lanes < kernel.Lanes {
		for n := range block {
			copy(values[n*lanes:], block[n][:lanes])
		}
	}
	return values[:len(block)*lanes]
}
