package limits

import (
	"math"
	"slices"
	"strconv"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/model"
)

func (d *diffusion) Start(streams []dist.Streams) model.Replications {
	program, shares := d.Graph.Compile(), d.Graph.Criticality(d.Graph.Unit())
	return replicate.InLanes(streams, func(streams []dist.Streams) model.Replications {
		run := &diffusionRun{
			diffusion: d, program: program,
			unit:   math.Sqrt(d.ownVariance * d.step),
			common: dist.LaneNormals(streams, "arrival noise"),
			queues: make([]*reflectedQueue, len(d.Graph)),
		}
		for _, block := range []*[]kernel.Vec{&run.commonSteps, &run.steps, &run.scratch} {
			*block = kernel.NewBlock(kernel.Block)
		}
		for i, node := range d.Graph {
			if !node.Junction {
				run.queues[i] = &reflectedQueue{noise: dist.LaneNormals(streams, "service noise "+strconv.Itoa(i)), share: shares[i]}
			}
		}
		for grid := range grids {
			run.buffers[grid] = program.NewBuffers(kernel.Block >> grid)
			// The floor is shifted up by the overshoot. Relative to its floor, a queue with no predecessor
			// has all its noise, and a later one has its own service noise and its predecessor's.
			stretch := float64(int(1) << grid)
			run.firstShift[grid] = float64(overshoot * math.Sqrt(stretch*2/d.ownVariance))
			run.laterShift[grid] = float64(overshoot * math.Sqrt(stretch*2))
		}
		return run
	})
}

type diffusionRun struct {
	*diffusion
	program precedence.Program
	// unit is the standard deviation of a queue's own noise over one finest step. Delays are kept in it.
	unit                   float64
	firstShift, laterShift [grids]float64
	common                 *dist.LaneSampler
	queues                 []*reflectedQueue // nil at junctions
	buffers                [grids][][]kernel.Vec

	commonSteps, steps, scratch []kernel.Vec
	delays                      []float64
}

type reflectedQueue struct {
	noise *dist.LaneSampler
	share float64
	// delay is up to this queue, and isolated is what it would be with no predecessor.
	delay, isolated [grids]kernel.Vec
	// backlog is the delay at this queue alone, on the finest grid.
	backlog kernel.Vec
}

// readings are one lane each of the limit and the controls, in units of run.unit.
type readings struct {
	limit    kernel.Vec
	controls [commonNoise + 1]kernel.Vec
}

func (run *diffusionRun) Advance(jobs int, tallies []model.Tally) {
	if !run.finite() {
		return
	}
	var sums readings
	for range jobs {
		for refinement := range 1 + run.refinements {
			run.advanceBlock(math.Ldexp(1, -refinement), &sums)
		}
		run.readIsolated(&sums.controls[isolatedQueues])
		run.readDelay(&sums.limit)
	}
	controls := len(sums.controls)
	if run.commonVariance == 0 {
		controls--
	}
	for lane, tally := range tallies {
		tally.Add(0, sums.limit[lane]*run.unit*run.oneQueue(), float64(jobs))
		for control := range controls {
			tally.Control(control, sums.controls[control][lane]*run.unit)
		}
	}
}

// advanceBlock takes a block of steps that are a fraction of the usual length.
func (run *diffusionRun) advanceBlock(fraction float64, sums *readings) {
	drift, spread := -fraction*run.step/run.unit, math.Sqrt(fraction)
	if run.commonVariance > 0 {
		run.common.Fill(run.commonSteps)
		var moved kernel.Vec
		kernel.Sum(&moved, run.commonSteps)
		addScaled(&sums.controls[commonNoise], spread, &moved)
	}
	kernel.Affine(run.commonSteps, run.commonSteps, spread*math.Sqrt(run.commonVariance/run.ownVariance), drift)

	for _, step := range run.program.Steps {
		if step.Node == precedence.Join {
			for _, buffers := range run.buffers {
				kernel.Max(buffers[step.Out], buffers[step.In], buffers[step.Other])
			}
			continue
		}
		q := run.queues[step.Node]
		backlog := q.backlog
		for lane, moved := range run.reflect(step, spread) {
			noise := float64(q.share * (moved - float64(drift*kernel.Block)))
			sums.controls[ownNoise][lane] += noise
			sums.controls[backlogNoise][lane] += float64(noise * backlog[lane])
		}
	}
}

// reflect takes one queue through a block on every grid, and returns how far its free walk moved.
func (run *diffusionRun) reflect(step precedence.Step, spread float64) (moved kernel.Vec) {
	q, steps := run.queues[step.Node], run.steps
	q.noise.Fill(steps)
	kernel.AddScaled(steps, run.commonSteps, steps, spread)
	shifts := &run.laterShift
	if step.In == precedence.Arrival {
		shifts = &run.firstShift
	}
	for grid, buffers := range run.buffers {
		if grid > 0 {
			kernel.Coarsen(steps[:len(steps)/2], steps)
			steps = steps[:len(steps)/2]
		}
		floor := run.scratch[:len(steps)]
		kernel.Affine(floor, buffers[step.In], 1, spread*shifts[grid])
		kernel.Reflect(buffers[step.Out], floor, steps, &q.delay[grid])
		if grid == 0 {
			q.backlog = q.delay[0]
			addScaled(&q.backlog, -1, &floor[len(floor)-1])
		}
		kernel.Affine(floor, buffers[precedence.Arrival], 1, spread*run.firstShift[grid])
		kernel.Reflect(floor, floor, steps, &q.isolated[grid])
	}
	kernel.Sum(&moved, steps)
	return moved
}

func addScaled(sum *kernel.Vec, scale float64, x *kernel.Vec) {
	for lane := range sum {
		sum[lane] += float64(scale * x[lane])
	}
}

// readIsolated adds a control variate: each queue's delay were it alone, less the mean of that, which
// is 1. Any error that the time step leaves here is in the job's delay too, so the control removes it.
func (run *diffusionRun) readIsolated(sum *kernel.Vec) {
	for _, q := range run.queues {
		if q == nil {
			continue
		}
		deviation := kernel.Splat(-1 / run.unit)
		for grid, weight := range gridWeights {
			addScaled(&deviation, weight, &q.isolated[grid])
		}
		addScaled(sum, q.share, &deviation)
	}
}

// readDelay adds the present delay of a job, extrapolated over the grids.
func (run *diffusionRun) readDelay(sum *kernel.Vec) {
	for grid, buffers := range run.buffers {
		result := buffers[run.program.Result]
		for lane, delay := range result[len(result)-1] {
			if run.Spare > 0 {
				delay = run.neededDelay(grid, lane)
			}
			sum[lane] += float64(gridWeights[grid] * delay)
		}
	}
}

// neededDelay is the largest delay of parallel queues but for the spare ones.
func (run *diffusionRun) neededDelay(grid, lane int) float64 {
	run.delays = run.delays[:0]
	for _, q := range run.queues {
		run.delays = append(run.delays, q.delay[grid][lane])
	}
	slices.Sort(run.delays)
	return run.delays[len(run.delays)-1-run.Spare]
}
