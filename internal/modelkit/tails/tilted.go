package tails

import (
	"math"
	"strconv"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/bisect"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Tilted estimates the tail by importance sampling (Siegmund 1976).
//
// Backwards in time, a queue's response is the maximum of the random walk Z = S₀ + Σ(S − A) of its
// task times and the gaps. A path picks one queue, and tilts its tasks and the shared gaps by the θ
// that solves E[e^θS] E[e^−θA] = 1, so that its walk drifts up. Where some walk first passes a level,
// the path adds the likelihood ratio against the mixture of all the choices. That is unbiased,
// needs no warm-up, and is bounded, because the walk that has passed is in the mixture.
//
// One job of its plan is one path.
type Tilted struct {
	queues  *Queues
	decades int
	groups  []tiltedGroup
	levels  []float64
	// cycle is the number of paths in which each group has its share.
	cycle int
}

// A tiltedGroup is the queues of one speed. They are alike, so a path always tilts the first.
type tiltedGroup struct {
	first, count, paths int
	tasks, gaps         tiltedLaw
	// logTask is ln E[e^θS]. logStep is ln E[e^θ(S−A)], which is 0 but for the rounding of θ.
	theta, logTask, logStep float64
}

const (
	// MostDecades bounds the rarest share that Tilted is built for, as a power of ten.
	MostDecades = 20
	// A tilted law must end somewhere. The tasks that it leaves out change the rarest share by
	// about 10^−cutDecades of itself.
	cutDecades = 6
	gapDecades = 12
	mostSpeeds = 64
)

// Tilted returns the estimator of shares down to 10^−decades. It is nil where there is none: where
// gaps are correlated, tasks have a power tail, a queue never builds up, or the load is too light for the tables.
func (q *Queues) Tilted(decades int) *Tilted {
	if q.Correlated || len(q.Bank) > mostSpeeds || math.IsInf(q.Task.Fourth, 1) {
		return nil
	}
	// One long task delays about a relaxation time's worth of jobs.
	delayed := len(strconv.Itoa(q.Bank.Servers() * (100 + int(min(q.Plan.Relaxation, 1e12)))))
	tasks, gaps := tableOf(q.Key, q.Task, decades+delayed+cutDecades), tableOf(q.Gaps.String(), queue.TimeOf(q.Gaps, 1), gapDecades)
	if tasks == nil || gaps == nil {
		return nil
	}
	e, first := &Tilted{queues: q, decades: decades}, 0
	for _, alike := range q.Bank {
		g, ok := tiltGroup(tasks, gaps, 1/alike.Speed, 1/(q.Rate*q.Gaps.Mean()), q.Rate)
		if !ok {
			return nil
		}
		g.first, g.count, first = first, alike.Count, first+alike.Count
		e.groups = append(e.groups, g)
	}
	top := queue.Coarsen(1.02*bisect.Least(func(x float64) bool { return e.bound(x) < math.Pow10(-decades)/1.5 }, 1e-6), 6)
	for i := range levelCount {
		e.levels = append(e.levels, top*float64(i+1)/levelCount)
	}
	e.sharePaths(top / 2)
	return e
}

func tiltGroup(tasks, gaps *table, taskScale, gapScale, guess float64) (_ tiltedGroup, ok bool) {
	logStep := func(theta float64) float64 { return tasks.logMGF(theta*taskScale) + gaps.logMGF(-theta*gapScale) }
	// The tables' own error would hide a root nearer to 0 than this.
	const leastRoot = 1e-7
	theta := queue.Coarsen(bisect.Near(func(theta float64) bool { return theta > leastRoot*guess && !(logStep(theta) < 0) }, guess/4, 1e-5), 12)
	g := tiltedGroup{theta: theta, tasks: tasks.tilt(theta, taskScale), gaps: gaps.tilt(-theta, gapScale)}
	const grain = 1 << 36
	g.logTask, g.logStep = math.Round(grain*tasks.logMGF(theta*taskScale))/grain, math.Round(grain*logStep(theta))/grain
	return g, theta > 2*leastRoot*guess && math.Abs(g.logStep) < 0.1 && g.tasks.mean > g.gaps.mean && g.tasks.coarseness+g.gaps.coarseness < 0.02
}

// bound is Lundberg's on the share of one group's responses beyond x.
func (g *tiltedGroup) bound(x float64) float64 {
	return float64(g.count) * kernel.Exp(g.logTask-float64(g.theta*x))
}

func (e *Tilted) bound(x float64) (sum float64) {
	for i := range e.groups {
		sum += float64(e.groups[i].bound(x))
	}
	return sum
}

// sharePaths gives each group paths in proportion to its part of the tail at a level. Each gets at
// least one, which keeps every weight bounded.
func (e *Tilted) sharePaths(level float64) {
	for e.cycle = 32; e.cycle < 4*len(e.groups); {
		e.cycle *= 2
	}
	left := e.cycle
	for i := range e.groups {
		g := &e.groups[i]
		if g.paths = 1 + int(float64(e.cycle-len(e.groups))*(g.bound(level)/e.bound(level))); i == len(e.groups)-1 {
			g.paths = left
		}
		left -= g.paths
	}
}

func (e *Tilted) slowest() *tiltedGroup { return &e.groups[len(e.groups)-1] }

// Steps is about the number of jobs in a path.
func (e *Tilted) Steps() float64 {
	g := e.slowest()
	return queue.Coarsen(1+e.levels[levelCount-1]/(g.tasks.mean-g.gaps.mean), 4)
}

// Levels implements Estimator.
func (e *Tilted) Levels() []float64 { return e.levels }

// Shortest implements Estimator.
func (e *Tilted) Shortest() int { return e.cycle }

// Trusted implements Estimator.
func (e *Tilted) Trusted() float64 { return math.Pow10(-e.decades - cutDecades + 3) }

// LargestTerm implements Estimator. It is a bound on a path's weight.
func (e *Tilted) LargestTerm(level float64) (most float64) {
	for i := range e.groups {
		most = max(most, e.groups[i].bound(level)*float64(e.cycle)/float64(e.groups[i].paths))
	}
	return most
}

// Plan implements model.System.
func (e *Tilted) Plan() model.Plan {
	return model.Plan{Metrics: e.queues.metrics(e.levels), Independent: true, Cost: e.cost(e.Steps())}
}

// cost is about the nanoseconds of a path of so many steps.
func (e *Tilted) cost(steps float64) float64 {
	const perStep, perQueue, perPath = 12, 1.5, 200
	return perPath + float64(steps*(perStep+float64(perQueue*float64(e.queues.Bank.Servers()))))
}

// Forecast returns a forecast for each level, or nil where the weights are too uneven to make one.
//
// Weights vary with how far a walk jumps past a level. Where tasks are short beside 1/θ, that is not
// far, and the bound is near the truth. Elsewhere a short run on fixed streams gives the shares.
// The variance is then taken from the bound on the weights, since a short run would miss the large ones.
func (e *Tilted) Forecast() []Forecast {
	const pilotSteps, leastPaths, mostSteps = 1 << 15, 256, 4096
	forecasts := make([]Forecast, levelCount)
	if g := e.slowest(); g.theta*g.tasks.second/g.tasks.mean < 0.6 {
		for i, level := range e.levels {
			forecasts[i] = Forecast{Share: min(e.bound(level)/2, 1), Variance: 1, Cost: e.cost(e.Steps())}
		}
		return forecasts
	}
	if e.Steps() > mostSteps {
		return nil
	}
	streams := make([]dist.Streams, kernel.Lanes)
	for lane := range streams {
		streams[lane] = dist.NewStreams([32]byte{}, int64(lane))
	}
	run := e.newWalks(streams)
	cycles := max(int(max(pilotSteps/e.Steps(), leastPaths))/kernel.Lanes/e.cycle, 1)
	run.walk(cycles * e.cycle)
	paths := float64(cycles * e.cycle * kernel.Lanes)
	cost := e.cost(float64(run.chunks*len(run.gaps)*kernel.Lanes) / paths)
	for i := range forecasts {
		var sum float64
		for lane := range run.lanes {
			sum += run.lanes[lane].sums[i]
		}
		forecasts[i] = Forecast{Share: sum / paths, Variance: e.LargestTerm(e.levels[i]) / 2 / (sum / paths), Cost: cost}
	}
	return forecasts
}

// Start implements model.System.
func (e *Tilted) Start(streams []dist.Streams) model.Replications {
	return replicate.InLanes(streams, func(streams []dist.Streams) model.Replications { return e.newWalks(streams) })
}
