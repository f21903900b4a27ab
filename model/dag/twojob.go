package dag

import (
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/model"
)

func (s *system) TwoJobs() model.System {
	cost := float64(20 + 10*len(s.graph) + 2*s.edges())
	pairs := limits.Pairs{
		Point: s.Point, Cost: cost,
		Start: func(_ dist.Streams, tasks *limits.Tasks) limits.Pair {
			return &taskPair{pair: newPair(s.graph), tasks: tasks, speeds: s.speeds}
		},
	}.System()
	// The quadratic is for like queues and finite variances. Parallel queues have eq. 3.1 instead.
	if pairs == nil || !s.homogeneous() || s.graph.Depth() == 1 || !s.RenewalWithMoment(2) || s.InfiniteWorkVariance() {
		return pairs
	}
	return withReferenceSlopes{System: pairs, graph: s.graph}
}

// A pair is two jobs in a network. No job overtakes another, so only a leading job matters. The
// tagged job's response is the longest path through both jobs' tasks, which gives, at a lead t,
// max(alone, behind − t).
type pair struct {
	graph precedence.Graph
	// leader and tagged are the task times.
	leader, tagged []float64
	finishes       []finishes
	// alone and behind are the tagged job's responses with no leader, and with one just ahead.
	alone, behind float64
}

type finishes struct{ leader, alone, behind float64 }

func newPair(graph precedence.Graph) pair {
	n := len(graph)
	return pair{graph: graph, leader: make([]float64, n), tagged: make([]float64, n), finishes: make([]finishes, n)}
}

// run sets alone and behind from the task times.
func (p *pair) run() {
	var alone, behind float64
	for i, node := range p.graph {
		var f finishes
		for _, from := range node.Before {
			ready := p.finishes[from]
			f = finishes{max(f.leader, ready.leader), max(f.alone, ready.alone), max(f.behind, ready.behind)}
		}
		f.leader += p.leader[i]
		f.alone += p.tagged[i]
		f.behind = max(f.behind, f.leader) + p.tagged[i]
		p.finishes[i] = f
		alone, behind = max(alone, f.alone), max(behind, f.behind)
	}
	p.alone, p.behind = alone, behind
}

func (p *pair) Response(lead float64) float64 { return max(p.alone, p.behind-lead) }

func (p *pair) DelayIntegral() float64 {
	delay := p.behind - p.alone
	return delay * delay / 2
}

// A taskPair draws its times from the system's own law.
type taskPair struct {
	pair
	tasks  *limits.Tasks
	speeds []float64
}

func (p *taskPair) Draw(int) (alone, minLead, maxLead float64) {
	for i, speed := range p.speeds {
		p.leader[i], p.tagged[i] = p.tasks.Next()/speed, p.tasks.Next()/speed
	}
	p.run()
	return p.alone, 0, p.behind - p.alone
}
