package dag

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// totals are one replication's sums over a chunk of jobs. Those of the nodes are weighted.
type totals struct{ weightedResiduals, isolatedResponses, residuals, gaps float64 }

// controls leaves out those that would be constant, the same as another, or of infinite variance.
// A residual is a task's time less the gap before it, less the mean of that.
func (s *system) controls() (c replicate.Controls[totals]) {
	gapSCV, serviceSCV := s.GapSCV(), dist.SCV(s.Service)
	if s.Load >= 1 || gapSCV+serviceSCV == 0 || !s.RenewalWithMoment(2) || s.InfiniteWorkVariance() {
		return nil
	}
	// A residual delays jobs until the queue empties. So, weighted by the backlog that it meets, it
	// follows the total delay in heavy traffic; and its mean is zero under any laws (Henderson and Glynn 2002).
	c.AddIf(true, "surprises times backlogs", 0, func(t totals) float64 { return t.weightedResiduals })
	// Each node, fed the same draws with no predecessor, is an M/G/1 queue of known mean.
	c.AddIf(s.Poisson(), "shadow M/G/1 queues", 0, func(t totals) float64 { return t.isolatedResponses })
	c.AddIf(true, "task times less gaps", 0, func(t totals) float64 { return t.residuals })
	c.AddIf(gapSCV > 0 && serviceSCV > 0, "gaps", 1/s.Rate, func(t totals) float64 { return t.gaps })
	return c
}

// nodeWeights are about how much the response moves with each of a node's sums, and the mean of its
// isolated response.
type nodeWeights struct{ weightedResiduals, isolatedResponses, residuals, isolatedMean float64 }

func (s *system) nodeWeights() (weights []nodeWeights) {
	means, delays := s.taskMeans(), make([]float64, len(s.graph))
	for i, speed := range s.speeds {
		delays[i] = queue.MG1Response(s.Rate, means[i], s.Service.Moment(2)/(speed*speed))
	}
	for i, share := range s.graph.Criticality(delays) {
		spare := 1 - float64(s.Rate*means[i])
		weights = append(weights, nodeWeights{share / spare, share, share / (spare * spare), delays[i]})
	}
	return weights
}

func (t *totals) addNode(w nodeWeights, station *kernel.Station, lane, jobs int) {
	t.weightedResiduals += float64(w.weightedResiduals * station.WeightedResidualSum[lane])
	t.isolatedResponses += float64(w.isolatedResponses * (station.IsolatedResponseSum[lane] - float64(float64(jobs)*w.isolatedMean)))
	t.residuals += float64(w.residuals * station.ResidualSum[lane])
	station.WeightedResidualSum[lane], station.IsolatedResponseSum[lane], station.ResidualSum[lane] = 0, 0, 0
}
