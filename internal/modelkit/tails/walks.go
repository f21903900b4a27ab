package tails

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/model"
)

// walks runs the paths of a Tilted, one in each lane at a time.
//
// The kernel's queue recursion adds up the steps. Each walk starts at origin, which is so far above
// the recursion's floor that a walk which reaches the floor would never come back.
type walks struct {
	*Tilted
	*rows
	origin   float64
	uniforms *dist.LaneSampler
	// taskSamplers and gapSamplers are by group.
	taskSamplers, gapSamplers []*tiltedSampler
	lanes                     [kernel.Lanes]lane
	// position is the next path's in the cycle.
	position           int
	chunks             int
	scratch, exponents []kernel.Vec
}

type lane struct {
	// left counts the paths still to finish. The current one has taken so many steps, and passed so many levels.
	left, steps, passed int
	sums                [levelCount]float64
}

var unitUniform = func() dist.Law {
	law, err := dist.Parse("uniform(min=0, max=1)")
	if err != nil {
		panic(err)
	}
	return law
}()

func (e *Tilted) newWalks(streams []dist.Streams) *walks {
	// A path's last chunk is partly wasted.
	chunk := int(min(max(e.Steps()/8, 2), kernel.Block))
	w := &walks{Tilted: e, rows: e.queues.newRows(streams, chunk), origin: 48 / e.slowest().theta,
		uniforms: dist.LaneTimes(streams, "tilted", unitUniform, 1),
		scratch:  kernel.NewBlock(chunk), exponents: kernel.NewBlock((e.queues.Bank.Servers() + kernel.Lanes - 1) / kernel.Lanes)}
	for _, g := range e.groups {
		w.taskSamplers, w.gapSamplers = append(w.taskSamplers, g.tasks.sampler()), append(w.gapSamplers, g.gaps.sampler())
	}
	return w
}

// Advance implements model.Replications.
func (w *walks) Advance(paths int, tallies []model.Tally) {
	w.walk(paths)
	for i, tally := range tallies {
		for level, sum := range &w.lanes[i].sums {
			tally.Add(level, sum, float64(paths))
		}
		clear(w.lanes[i].sums[:])
	}
}

// walk runs so many paths in each lane. The groups take turns, each for its share of the cycle.
func (w *walks) walk(paths int) {
	for paths > 0 {
		group, end := 0, w.groups[0].paths
		for ; end <= w.position; end += w.groups[group].paths {
			group++
		}
		n := min(paths, end-w.position)
		if len(w.groups) == 1 {
			n = paths
		}
		for i := range w.lanes {
			w.lanes[i].left = n
		}
		for w.step(group) {
		}
		paths, w.position = paths-n, (w.position+n)%w.cycle
	}
}

// step takes every lane a chunk further with a group's first queue tilted, and reports whether any has paths left.
func (w *walks) step(group int) (more bool) {
	w.chunks++
	w.gapSamplers[group].fill(w.gaps, w.scratch, w.uniforms)
	for i := range w.lanes {
		if w.lanes[i].steps == 0 {
			w.gaps[0][i] = 0 // the job's own task follows no gap
			for queue := range w.rows.queues {
				w.rows.queues[queue].Done[i] = w.origin
			}
		}
	}
	for queue := range w.rows.queues {
		if queue == w.groups[group].first {
			w.taskSamplers[group].fill(w.times, w.scratch, w.uniforms)
		} else {
			w.rows.queues[queue].service.Fill(w.times)
		}
		w.visit(queue, len(w.times))
	}
	for i := range w.lanes {
		if w.lanes[i].left > 0 {
			w.score(i)
		}
		more = more || w.lanes[i].left > 0
	}
	return more
}

// score adds a lane's weights to the levels that its path has passed in the latest chunk.
func (w *walks) score(index int) {
	l := &w.lanes[index]
	for n := range w.longest {
		height := w.longest[n][index] - w.origin
		if height <= w.levels[l.passed] {
			continue
		}
		weight := w.weight(n, index)
		for ; l.passed < levelCount && height > w.levels[l.passed]; l.passed++ {
			l.sums[l.passed] += weight
		}
		if l.passed == levelCount {
			l.left, l.steps, l.passed = l.left-1, 0, 0
			return
		}
	}
	l.steps += len(w.longest)
}

// weight is the likelihood ratio of a lane's path, up to job n of the chunk.
func (w *walks) weight(n, index int) float64 {
	terms := kernel.Flat(w.exponents)
	for i := range w.groups {
		g := &w.groups[i]
		shift := g.logTask + float64(g.logStep*float64(w.lanes[index].steps+n))
		for queue := g.first; queue < g.first+g.count; queue++ {
			terms[queue] = float64(g.theta*(w.rows.queues[queue].ends[n][index]-w.origin)) - shift
		}
	}
	kernel.Exp2(w.exponents, math.Log2E, 0)
	var density float64
	for i := range w.groups {
		g, sum := &w.groups[i], 0.0
		for _, term := range terms[g.first : g.first+g.count] {
			sum += term
		}
		density += float64(sum*float64(g.paths)) / float64(g.count*w.cycle)
	}
	return 1 / density
}
