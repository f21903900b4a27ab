package limits

import (
	"math"
	"math/bits"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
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
	finestStep = 1.0 / 256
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
// all, from arrivals. One job is a block of kernel.Block steps of the finest grid, any refinements,
// and one reading of the delays.
func (b Bottlenecks) Diffusion() model.System {
	if b.Correlated {
		return nil
	}
	return b.diffusion(finestStep)
}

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
	// The shortest of many delays is small, and depends only on the last moments before a reading. The
	// steps there must be small beside it, or the overshoot correction would be most of the result.
	size := queue.Harmonic(d.Graph.Queues()) - queue.Harmonic(d.Spare)
	for resolution := 1.0; resolution > size*size; resolution /= 2 {
		d.refinements++
	}
	return d
}

type diffusion struct {
	Bottlenecks
	ownVariance, commonVariance float64
	step                        float64
	// refinements is how many further blocks lead up to a reading, each with half the step of the last.
	refinements int
}

// The control variates of the diffusion. Their names in the plan are stored with the results.
const (
	isolatedQueues = iota
	backlogNoise
	ownNoise
	commonNoise
)

// Traits implements traits.Provider. Where nothing varies, no job ever waits.
func (d *diffusion) Traits() (t traits.Traits) {
	if d.oneQueue() == 0 {
		t.AlwaysZero = []string{d.Prefix + HeavyLimit}
	}
	return t
}

func (d *diffusion) Plan() model.Plan {
	if !d.finite() {
		return model.Plan{Relaxation: 1, Metrics: []model.Metric{noLimit(d.Prefix + HeavyLimit)}}
	}
	controls := []string{isolatedQueues: "shadow queues", backlogNoise: "noise times backlogs", ownNoise: "service noise", commonNoise: "arrival noise"}
	if d.commonVariance == 0 {
		controls = controls[:commonNoise]
	}
	joins := 0
	for _, node := range d.Graph {
		joins += len(node.Before)
	}
	queues := d.Graph.Queues()
	cost := (1 + d.refinements) * (kernel.Block*(1+queues) + 4*joins)
	if d.Spare > 0 {
		cost += 4 * grids * queues * bits.Len(uint(queues)) // for sorting the delays
	}
	return model.Plan{
		Metrics:    []model.Metric{{Name: d.Prefix + HeavyLimit, Stability: model.Stable}},
		Controls:   controls,
		Relaxation: (6 + float64(d.ownVariance*d.Graph.Span()/2)) / (d.step * kernel.Block),
		Cost:       float64(cost),
	}
}
