// Package dag is the acyclic fork-join network of Baccelli, Massey and Towsley (1989): every job
// has one task at each node of a graph, which joins that node's queue when the job's tasks at all
// of the node's predecessors have ended.
package dag

import (
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/precedence"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Model is the model named "dag".
var Model model.Model = dag{}

type dag struct{}

const responseMean = "response_mean"

func (dag) Describe() model.Description {
	return model.Description{
		Name:    "dag",
		Summary: "Acyclic fork-join network: one queue for each node of a task graph",
		Version: 1,
		Params: []model.Param{
			{Name: "graph", Type: model.Text, Example: "a>b a>c b>d c>d", Canonical: canonicalGraph,
				Summary: "edges such as a>b or a>b>c, and lone nodes, separated by spaces"},
			{Name: "service", Type: model.Law, Dimension: model.Time, Default: "exponential(mean=1)",
				Summary: "law of a task's time at speed 1"},
			{Name: "speeds", Type: model.List, Default: "1", Min: 1e-9, Max: 1e9,
				Summary: "one speed for each node, in order of first mention, or one for all"},
		},
		Metrics: slices.Concat([]model.Doc{
			{Name: responseMean, Summary: "mean time from a job's arrival to the end of its last task"},
		}, limits.MetricDocs(), []model.Doc{
			{Name: exponentialSlope, Summary: "the graph's light_traffic_slope with exponential tasks of mean 1"},
			{Name: hyperexponentialSlope, Summary: "the same with hyperexponential(p=0.005, rate1=0.01, rate2=1.99)"},
			{Name: quadraticA, Summary: "constant A of Varma and Makowski's eq. 3.4, from those slopes"},
			{Name: quadraticB, Summary: "its constant B"},
			{Name: quadraticC, Summary: "its constant C"},
		}),
		Methods: slices.Concat([]model.Doc{
			{Name: limits.ClosedForm, Summary: "exact: one node, constant tasks, exponential queues in a row, and limits that are known"},
			{Name: criticalPath, Summary: "lower bound: the longest path, with the waits that are certain on it"},
			{Name: emptySystem, Summary: "lower bound: the exact response of a job that meets no other, for exponential tasks"},
		}, limits.NetworkMethodDocs(), []model.Doc{
			{Name: limits.QuadraticMethod, Summary: "heavy-traffic limit from the quadratic of their eq. 3.4"},
			{Name: limits.ParallelMethod, Summary: "heavy-traffic limit of parallel queues, by their eq. 3.1"},
		}, optional.MethodDocs()),
		OptionalMetrics: optional.Docs(),
	}
}

func (dag) Demand(p model.Params) (float64, error) {
	if len(p.List("speeds")) == 0 {
		return 0, model.Invalid("speeds", "give one speed for each node, or one for all")
	}
	task, err := open.MeanTask(p)
	return task / slices.Min(p.List("speeds")), err
}

func (dag) New(p model.Params) (model.System, error) {
	g, err := parseGraph(p.Text("graph"))
	if err != nil {
		return nil, model.Invalid("graph", "%v", err)
	}
	speeds := p.List("speeds")
	if len(speeds) == 1 {
		speeds = slices.Repeat(speeds, len(g.names))
	}
	if len(speeds) != len(g.names) {
		return nil, model.Invalid("speeds", "%d speeds for a graph of %d nodes; give one for each node, in order of first mention, or one for all", len(speeds), len(g.names))
	}

	s := &system{Point: open.Read(p)}
	position := make([]int, len(g.names))
	for i, node := range g.order {
		position[node] = i
		before := make([]int, len(g.before[node]))
		for j, from := range g.before[node] {
			before[j] = position[from]
		}
		s.graph = append(s.graph, precedence.Node{Before: before})
		s.names, s.speeds = append(s.names, g.names[node]), append(s.speeds, speeds[node])
	}
	return s, nil
}

// A system numbers its nodes as its graph does: each after its predecessors.
type system struct {
	open.Point
	graph  precedence.Graph
	names  []string
	speeds []float64
	// measuring is the optional metric that a copy of the system is for.
	measuring string
}

func (s *system) Plan() model.Plan {
	return model.Plan{
		Metrics:  []model.Metric{stability.Classify(responseMean, s.Load, s.Service)},
		Controls: s.controls().Names(),
		// A backlog has to build up at one level after another.
		Relaxation: queue.Relaxation(s.Load, s.GapSCV(), s.Service) * (3 + s.graph.Span()) / 4,
		Cost:       float64(2+len(s.graph)) + float64(s.edges()/8),
	}
}

func (s *system) edges() int {
	edges := 0
	for _, node := range s.graph {
		edges += len(node.Before)
	}
	return edges
}

func (s *system) taskMeans() []float64 {
	means := make([]float64, len(s.speeds))
	for i, speed := range s.speeds {
		means[i] = s.Service.Mean() / speed
	}
	return means
}

func (s *system) inRow() bool { return s.graph.Depth() == len(s.graph) }

func (s *system) homogeneous() bool { return slices.Min(s.speeds) == slices.Max(s.speeds) }
