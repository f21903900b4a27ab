package tails

import (
	"math"
	"slices"
	"sort"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Overlap estimates the tail under Poisson arrivals, with each queue's own known tail as a control
// variate. The share of jobs beyond a level is the sum of the M/G/1 queues' shares, less the tasks
// that are late in a job that is late anyway. Only that overlap is simulated. Under a heavy tail a
// late job has one long task to blame, so the overlap is small.
type Overlap struct {
	queues *Queues
	// step is that of the lattice on which the queues' own tails are computed.
	step float64
	// first is the lattice point of the lowest level, and stride the points between levels.
	first, stride int
}

const (
	// OverlapShare is the largest share that Overlap estimates, and OverlapDecades bounds the least,
	// as a power of ten, by the accuracy of its lattice.
	OverlapShare, OverlapDecades = 0.011, 6

	// overlapCost is that of a job, over the plain simulation's.
	overlapCost = 1.5

	roughPoints, finePoints = 256, 4096
)

// Overlap returns the estimator of shares down to 10^−decades, or nil where there is none.
func (q *Queues) Overlap(decades int) *Overlap {
	const mostSpeeds, leastQueueShare = 8, 1e-8
	if !q.Poisson() || q.Bank.Servers() < 2 || len(q.Bank) > mostSpeeds || decades > OverlapDecades ||
		math.IsInf(q.Task.Second, 1) || math.Pow10(-decades) < leastQueueShare*float64(q.Bank.Servers()) {
		return nil
	}
	step := queue.Coarsen(q.Task.Mean/q.Bank.Slowest()/roughPoints, 3)
	tail := q.summedTails(step, roughPoints)
	for ; tail[roughPoints-4] > math.Pow10(-decades)/1.5; tail = q.summedTails(step, roughPoints) {
		if step = queue.Coarsen(1.4*step, 3); step > 1e6*q.Task.Mean/q.Bank.Slowest() {
			return nil
		}
	}
	// The overlap is at most a few times the share itself where the estimator is of use.
	low := max(slices.IndexFunc(tail, func(share float64) bool { return share < 5*OverlapShare })-1, 1)
	const finer = finePoints / roughPoints
	stride := (finePoints - low*finer) / (levelCount - 1)
	if stride == 0 {
		return nil
	}
	return &Overlap{queues: q, step: step / finer, first: finePoints - 1 - stride*(levelCount-1), stride: stride}
}

// summedTails adds up, over the queues, the share of responses beyond j + ½ steps.
func (q *Queues) summedTails(step float64, points int) []float64 {
	sums := make([]float64, points)
	for _, g := range q.Bank {
		for j, share := range queue.MG1Tail(q.Service, q.Rate*q.Task.Mean/g.Speed, step*g.Speed, points) {
			sums[j] += float64(g.Count) * share
		}
	}
	return sums
}

// Levels implements Estimator.
func (e *Overlap) Levels() []float64 {
	levels := make([]float64, levelCount)
	for i := range levels {
		levels[i] = (float64(e.first+i*e.stride) + 0.5) * e.step
	}
	return levels
}

// Shortest implements Estimator.
func (e *Overlap) Shortest() int { return 0 }

// Trusted implements Estimator.
func (e *Overlap) Trusted() float64 { return math.Pow10(-OverlapDecades - 1) }

// LargestTerm implements Estimator. Two queues that are both late stay so for many jobs.
func (e *Overlap) LargestTerm(float64) float64 { return 2 * max(e.queues.Plan.Relaxation, 1) }

// Plan implements model.System.
func (e *Overlap) Plan() model.Plan {
	return model.Plan{Metrics: e.queues.metrics(e.Levels()), Relaxation: e.queues.Plan.Relaxation, Cost: overlapCost * e.queues.Plan.Cost}
}

// Forecast returns a forecast for each level. The overlap's part of a share is taken from Brownian
// queues, in which it is larger than under a heavy tail.
func (e *Overlap) Forecast() []Forecast {
	const finer = finePoints / roughPoints
	tail, forecasts := e.queues.summedTails(e.step*finer, roughPoints), make([]Forecast, levelCount)
	queues, scv := float64(e.queues.Bank.Servers()), dist.SCV(e.queues.Service)
	for i := range forecasts {
		share := queue.Coarsen(tail[(e.first+i*e.stride)/finer], 8)
		overlap := queues * kernel.Pow(share/queues, scv/(scv+2))
		forecasts[i] = Forecast{Share: share, Variance: overlap * e.LargestTerm(0) / share, Cost: overlapCost * e.queues.Plan.Cost}
	}
	return forecasts
}

type overlapKey struct {
	law, bank  string
	rate, step float64
}

var knownTails = memo.Table[overlapKey, []float64]{Capacity: 256}

// Start implements model.System.
func (e *Overlap) Start(streams []dist.Streams) model.Replications {
	q := e.queues
	known := knownTails.Get(overlapKey{q.Key, q.Bank.Key(), q.Rate, e.step}, func() []float64 { return q.summedTails(e.step, finePoints) })
	return replicate.InLanes(streams, func(streams []dist.Streams) model.Replications {
		run := &overlapRun{rows: q.newRows(streams, kernel.Block), arrivals: q.GapLanes(streams), levels: e.Levels()}
		for i := range run.known {
			// Its last digits differ between architectures.
			run.known[i] = queue.Coarsen(known[e.first+i*e.stride], 20)
		}
		return run
	})
}

type overlapRun struct {
	*rows
	arrivals *dist.LaneSampler
	levels   []float64
	known    [levelCount]float64
	// late counts, by lane and by the highest level that they pass, the tasks that are not their job's last.
	late [kernel.Lanes][levelCount]float64
}

// Advance implements model.Replications.
func (r *overlapRun) Advance(jobs int, tallies []model.Tally) {
	for left := jobs; left > 0; left -= kernel.Block {
		n := min(left, kernel.Block)
		r.arrivals.Fill(r.gaps[:n])
		for queue := range r.queues {
			r.queues[queue].service.Fill(r.times[:n])
			r.visit(queue, n)
		}
		lowest := r.levels[0]
		for i, response := range kernel.Flat(r.longest[:n]) {
			if response > lowest {
				r.count(i/kernel.Lanes, i%kernel.Lanes)
			}
		}
	}
	for lane, tally := range tallies {
		var overlap float64
		for level := levelCount - 1; level >= 0; level-- {
			overlap += r.late[lane][level]
			tally.Add(level, float64(r.known[level]*float64(jobs))-overlap, float64(jobs))
		}
		clear(r.late[lane][:])
	}
}

func (r *overlapRun) count(job, lane int) {
	lastSeen := false
	for queue := range r.queues {
		switch end := r.queues[queue].ends[job][lane]; {
		case end <= r.levels[0]:
		case end == r.longest[job][lane] && !lastSeen:
			lastSeen = true
		default:
			r.late[lane][sort.SearchFloat64s(r.levels, end)-1]++
		}
	}
}
