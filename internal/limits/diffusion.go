package limits

import (
	"math"
	"slices"
	"strconv"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/precedence"
	"github.com/forksweep/forksweep/model"
)

// overshoot is −ζ(½)/√(2π): by how many of a step's standard deviations the maximum of a Gaussian
// walk falls short of the Brownian motion through it, as the step tends to 0 (Siegmund 1979;
// Asmussen, Glynn and Pitman 1995).
const overshoot = 0.5825971579390106

// Each replication follows one Brownian path on several grids, whose steps double.
const (
	grids = 4
	// finestStep is in units of time in which one queue has drift −1, variance 2 and mean 1.
	finestStep = 1.0 / 64
)

// gridWeights combine the grids so that errors in proportion to the powers 1, 3/2 and 2 of the step
// cancel (Richardson extrapolation). The error of power ½ is gone once overshoot is added.
var gridWeights = func() (weights [grids]float64) {
	weights[0] = 1
	for _, growth := range [grids - 1]float64{2, 2 * math.Sqrt2, 4} {
		for i := grids - 1; i >= 0; i-- {
			weights[i] = float64(weights[i] * growth)
			if i > 0 {
				weights[i] -= weights[i-1]
			}
			weights[i] /= growth - 1
		}
	}
	return weights
}()

// Diffusion returns the limiting process of Varma and Makowski (1990), Theorem 2.1 and Corollary 2.2,
// for HeavyEstimator. The delay up to each queue is a Brownian motion, reflected upward at the largest
// delay of its predecessors. Its noise is partly the queue's own, from service, and partly common to
// all, from arrivals. One job is kernel.Block steps of the finest grid, and one reading of the delays.
func (b Bottlenecks) Diffusion() model.System { return b.diffusion(finestStep) }

func (b Bottlenecks) diffusion(step float64) *diffusion {
	d := &diffusion{Bottlenecks: b, commonVariance: 2 * b.arrivalShare()}
	if b.ServiceSCV == 0 || b.Graph.Queues() == 1 || !b.finite() {
		// There is one Brownian motion, and every delay is that of one queue.
		d.Graph, d.Spare, d.commonVariance = precedence.Parallel(1), 0, 0
	}
	d.ownVariance = 2 - d.commonVariance
	if d.commonVariance > 1 {
		d.ownVariance = 2 * b.ServiceSCV / (b.ArrivalSCV + b.ServiceSCV) // keeps its digits where it is tiny
	}
	// The longest path spends about this long at each queue, and the grid has to resolve that.
	d.step = step * (d.ownVariance + d.commonVariance/float64(d.Graph.Depth())) / 2
	return d
}

type diffusion struct {
	Bottlenecks
	ownVariance, commonVariance float64
	step                        float64
}

// The controls of the diffusion.
const (
	shadowQueues = iota
	backlogNoise
	ownNoise
	commonNoise
)

func (d *diffusion) Plan() model.Plan {
	if !d.finite() {
		return model.Plan{Relaxation: 1, Metrics: []model.Metric{{
			Name: HeavyLimit, Stability: model.Infinite,
			Note: "no heavy-traffic limit: with infinite variance in task times or gaps, (1 − load) × mean response grows without bound",
		}}}
	}
	controls := []string{shadowQueues: "shadow queues", backlogNoise: "noise times backlogs", ownNoise: "service noise", commonNoise: "arrival noise"}
	if d.commonVariance == 0 {
		controls = controls[:commonNoise]
	}
	joins := 0
	for _, node := range d.Graph {
		joins += len(node.Before)
	}
	return model.Plan{
		Metrics:    []model.Metric{{Name: HeavyLimit, Stability: model.Stable}},
		Controls:   controls,
		Relaxation: (4 + float64(d.ownVariance*d.Graph.Span())) / (d.step * kernel.Block),
		Cost:       float64(kernel.Block*2*(1+d.Graph.Queues()) + 4*joins),
	}
}

func (d *diffusion) Start(streams []dist.Streams) model.Replications {
	program, shares := d.Graph.Compile(), d.Graph.Criticality(d.Graph.Unit())
	return InLanes(streams, func(streams []dist.Streams) model.Replications {
		run := &diffusionRun{
			diffusion: d, program: program,
			unit:   math.Sqrt(d.ownVariance * d.step),
			common: dist.LaneNormals(streams, "arrival noise"),
			queues: make([]*reflectedQueue, len(d.Graph)),
		}
		for _, block := range []*[]kernel.Vec{&run.commonSteps, &run.steps, &run.scratch, &run.zeros} {
			*block = kernel.NewBlock(kernel.Block)
		}
		for i, node := range d.Graph {
			if !node.Junction {
				run.queues[i] = &reflectedQueue{noise: dist.LaneNormals(streams, "service noise "+strconv.Itoa(i)), share: shares[i]}
			}
		}
		for grid := range grids {
			run.buffers[grid] = program.NewBuffers(kernel.Block >> grid)
			// A first queue moves against its floor by all of its noise; a later one by its own and its predecessor's.
			stretch := float64(int(1) << grid)
			run.firstLift[grid] = float64(overshoot * math.Sqrt(stretch*2/d.ownVariance))
			run.laterLift[grid] = float64(overshoot * math.Sqrt(stretch*2))
		}
		return run
	})
}

type diffusionRun struct {
	*diffusion
	program precedence.Program
	// unit is the standard deviation of a queue's own noise over one finest step. Delays are kept in it.
	unit                 float64
	firstLift, laterLift [grids]float64
	common               *dist.LaneSampler
	queues               []*reflectedQueue // nil at junctions
	buffers              [grids][][]kernel.Vec

	commonSteps, steps, scratch, zeros []kernel.Vec
	delays                             []float64
}

type reflectedQueue struct {
	noise *dist.LaneSampler
	share float64
	// delay is up to this queue, and shadow is what it would be with no predecessor.
	delay, shadow [grids]kernel.Vec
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
		run.advanceBlock(&sums)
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

func (run *diffusionRun) advanceBlock(sums *readings) {
	drift := -run.step / run.unit
	if run.commonVariance > 0 {
		run.common.Fill(run.commonSteps)
		kernel.Sum(&sums.controls[commonNoise], run.commonSteps)
	}
	kernel.Affine(run.commonSteps, run.commonSteps, math.Sqrt(run.commonVariance/run.ownVariance), drift)

	for _, step := range run.program.Steps {
		if step.Node != precedence.Join {
			run.reflect(step, float64(drift*kernel.Block), sums)
			continue
		}
		for _, buffers := range run.buffers {
			kernel.Max(buffers[step.Out], buffers[step.In], buffers[step.Other])
		}
	}
}

// reflect takes one queue through a block on every grid, and adds its share to the controls.
func (run *diffusionRun) reflect(step precedence.Step, blockDrift float64, sums *readings) {
	q, steps := run.queues[step.Node], run.steps
	q.noise.Fill(steps)
	kernel.Add(steps, steps, run.commonSteps)
	lifts := &run.laterLift
	if step.In == precedence.Arrival {
		lifts = &run.firstLift
	}

	backlog := q.backlog
	var shadow kernel.Vec
	for grid, buffers := range run.buffers {
		if grid > 0 {
			kernel.Coarsen(steps[:len(steps)/2], steps)
			steps = steps[:len(steps)/2]
		}
		floor := run.scratch[:len(steps)]
		kernel.Affine(floor, buffers[step.In], 1, lifts[grid])
		kernel.Reflect(buffers[step.Out], floor, steps, &q.delay[grid])
		if grid == 0 {
			for lane, last := range floor[len(floor)-1] {
				q.backlog[lane] = q.delay[0][lane] - last
			}
		}
		kernel.Reflect(floor, run.zeros, steps, &q.shadow[grid])
		for lane, level := range q.shadow[grid] {
			shadow[lane] += float64(gridWeights[grid] * (level + run.firstLift[grid]))
		}
	}

	var moved kernel.Vec
	kernel.Sum(&moved, steps)
	for lane := range moved {
		noise := float64(q.share * (moved[lane] - blockDrift))
		sums.controls[ownNoise][lane] += noise
		sums.controls[backlogNoise][lane] += float64(noise * backlog[lane])
		// On these grids a lone queue's mean is 1 to within 1e-7 (Janssen and van Leeuwaarden 2007).
		sums.controls[shadowQueues][lane] += float64(q.share * (shadow[lane] - 1/run.unit))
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
