package dag

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// A control is a kind of control variate. All but the last are weighted sums over the nodes.
type control int

const (
	// stakes weighs each task's surprise by the backlog that it meets. A surprise lasts until the
	// queue empties, so this follows the total delay closely in heavy traffic; and it is a
	// martingale, with mean zero under any laws (Henderson and Glynn 2002).
	stakes control = iota
	// shadows are M/G/1 queues fed the same draws, whose means Pollaczek and Khinchine give.
	shadows
	surprises
	gaps
	controlKinds
)

var controlNames = [controlKinds]string{
	stakes: "surprises times backlogs", shadows: "shadow M/G/1 queues", surprises: "task times less gaps", gaps: "gaps",
}

// usableControls leaves out those that would be constant, the same as another, or of infinite variance.
func (s *system) usableControls() []control {
	arrivalSCV, serviceSCV := dist.SCV(s.arrivals), dist.SCV(s.service)
	if variability := arrivalSCV + serviceSCV; s.load >= 1 || variability == 0 || math.IsInf(variability, 1) {
		return nil
	}
	usable := []control{stakes}
	if s.poisson() {
		usable = append(usable, shadows)
	}
	usable = append(usable, surprises)
	if arrivalSCV > 0 && serviceSCV > 0 {
		usable = append(usable, gaps)
	}
	return usable
}

func (s *system) controlNames() []string {
	var names []string
	for _, c := range s.usableControls() {
		names = append(names, controlNames[c])
	}
	return names
}

// controls turns the stations' sums into control variates.
type controls struct {
	usable  []control
	nodes   []nodeControls
	meanGap float64
}

// nodeControls are about how much the response moves with each of a node's sums, and its shadow's mean.
type nodeControls struct{ stakes, shadows, surprises, shadowMean float64 }

func (s *system) newControls() *controls {
	c := &controls{usable: s.usableControls(), meanGap: 1 / s.rate}
	if len(c.usable) == 0 {
		return c
	}
	means, delays := s.taskMeans(), make([]float64, len(s.graph))
	for i, speed := range s.speeds {
		delays[i] = queue.MG1Response(s.rate, means[i], s.service.Moment(2)/(speed*speed))
	}
	for i, share := range s.graph.Criticality(delays) {
		spare := 1 - float64(s.rate*means[i])
		c.nodes = append(c.nodes, nodeControls{
			stakes: share / spare, shadows: share, surprises: share / (spare * spare), shadowMean: delays[i],
		})
	}
	return c
}

// record reports the sums of so many jobs, and clears them.
func (c *controls) record(stations []kernel.Station, gapSums *kernel.Vec, jobs float64, tallies []model.Tally) {
	var totals [controlKinds]kernel.Vec
	for i, node := range c.nodes {
		station := &stations[i]
		for lane := range tallies {
			totals[stakes][lane] += float64(node.stakes * station.WeightedResidualSum[lane])
			totals[shadows][lane] += float64(node.shadows * (station.IsolatedResponseSum[lane] - float64(jobs*node.shadowMean)))
			totals[surprises][lane] += float64(node.surprises * station.ResidualSum[lane])
		}
		station.WeightedResidualSum, station.IsolatedResponseSum, station.ResidualSum = kernel.Vec{}, kernel.Vec{}, kernel.Vec{}
	}
	for lane, tally := range tallies {
		totals[gaps][lane] = gapSums[lane] - float64(jobs*c.meanGap)
		for i, kind := range c.usable {
			tally.Control(i, totals[kind][lane])
		}
	}
}
