package dag

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/model"
)

// The reference slopes are the light-traffic slopes of a graph under the two laws of mean 1 from which
// Varma and Makowski (1990) fit their quadratic.
const (
	exponentialSlope      = "exponential_slope"
	hyperexponentialSlope = "hyperexponential_slope"
)

// The hyperexponential law of their eq. 3.17.
const (
	longShare = 0.005
	longMean  = 1 / 0.01
	shortMean = 1 / 1.99

	oneQueueHyperexponentialSlope = longShare*longMean*longMean + (1-longShare)*shortMean*shortMean
)

// withReferenceSlopes is a two-job estimator that measures those too, as its last metrics.
type withReferenceSlopes struct {
	model.System
	graph precedence.Graph
}

func (w withReferenceSlopes) Plan() model.Plan {
	plan := w.System.Plan()
	plan.Metrics = append(plan.Metrics,
		model.Metric{Name: exponentialSlope, Stability: model.Stable},
		model.Metric{Name: hyperexponentialSlope, Stability: model.Stable})
	plan.Cost *= 3
	return plan
}

func (w withReferenceSlopes) Start(streams []dist.Streams) model.Replications {
	first := len(w.System.Plan().Metrics)
	exponential, err := dist.New("exponential", nil)
	if err != nil {
		panic(err)
	}
	return together{w.System.Start(streams), model.Separately(streams, func(s dist.Streams) model.Replication {
		return &referenceRun{
			pair: newPair(w.graph), firstMetric: first,
			times: s.Times("anchor tasks", exponential, 1), choices: s.Uniforms("anchor branches"),
		}
	})}
}

type together []model.Replications

func (all together) Advance(jobs int, tallies []model.Tally) {
	for _, replications := range all {
		replications.Advance(jobs, tallies)
	}
}

type referenceRun struct {
	pair
	firstMetric    int
	times, choices *dist.Sampler
}

func (run *referenceRun) Advance(jobs int, tally model.Tally) {
	for range jobs {
		for i := range run.graph {
			run.leader[i], run.tagged[i] = run.times.Next(), run.times.Next()
		}
		run.run()
		tally.Observe(run.firstMetric, run.DelayIntegral())

		likelihood := run.makeHyperexponential()
		run.run()
		tally.Observe(run.firstMetric+1, float64(likelihood*run.DelayIntegral()))
	}
}

// makeHyperexponential rescales exponential times of mean 1, and returns the weight of the sample.
// Nearly all of the slope comes from leaders with a long task, which are rare in a small graph. So
// most leaders get one at a random node, and are weighted by the likelihood ratio.
func (run *referenceRun) makeHyperexponential() float64 {
	const forcedShare = 0.875
	nodes := float64(len(run.graph))
	forced := int(run.choices.Next() / forcedShare * nodes) // past the last node where none is forced
	long := 0.0
	for i := range run.graph {
		if run.choices.Next() < longShare || i == forced {
			run.leader[i] *= longMean
			long++
		} else {
			run.leader[i] *= shortMean
		}
		if run.choices.Next() < longShare {
			run.tagged[i] *= longMean
		} else {
			run.tagged[i] *= shortMean
		}
	}
	return 1 / (1 - forcedShare + forcedShare*long/(nodes*longShare))
}
