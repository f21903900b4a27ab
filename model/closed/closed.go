// Package closed is a closed fork-join network (Varki and Dowdy 1996): a fixed number of jobs go
// round a cycle of stages. At a stage a job has one task for each sibling, an exponential server
// with its own queue, and moves on when all of them are done.
//
// It may import model, internal/modelkit and the levels below them, and no other model.
package closed

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// Model is the closed network.
var Model model.Model = closed{}

type closed struct{}

const (
	maxPopulation = 100_000
	maxStages     = 64
	maxServers    = 4096
	// maxStoredTimes limits population × stages: a replication keeps a time for each.
	maxStoredTimes = 1_000_000
)

const throughput = "throughput"

func jobsName(stage int) string     { return fmt.Sprintf("stage%d_jobs", stage+1) }
func responseName(stage int) string { return fmt.Sprintf("stage%d_response_mean", stage+1) }
func seenName(stage int) string     { return fmt.Sprintf("stage%d_jobs_at_arrival", stage+1) }

func (closed) Describe() model.Description {
	return model.Description{
		Name:    "closed",
		Summary: "A fixed number of jobs in a cycle of serial and fork-join stages (Varki and Dowdy 1996)",
		Version: 1,
		Params: []model.Param{
			{Name: "population", Type: model.Int, Example: "4", Min: 1, Max: maxPopulation,
				Summary: "number of jobs in the network"},
			{Name: "stages", Type: model.Lists, Dimension: model.Rate, Default: "[[1], [1, 1]]", Min: 1e-6, Max: 1e6,
				Summary: "the cycle; each stage lists the exponential rates of its siblings"},
		},
		Metrics: []model.Doc{
			{Name: throughput, Summary: "cycles completed per unit time, by all jobs together"},
			{Name: "stageN_jobs", Summary: "time average of the number of jobs at stage N"},
			{Name: "stageN_response_mean", Summary: "time from a job's arrival at stage N to the end of its last task there"},
			{Name: "stageN_jobs_at_arrival", Summary: "mean number of other jobs that a job finds at stage N"},
		},
		Methods: append([]model.Doc{
			{Name: chainMethod, Summary: fmt.Sprintf("exact, up to %d states", maxStates)},
			{Name: balancedMethod, Summary: "approximation for networks whose rates are all equal"},
			{Name: balancedLowerMethod, Summary: "that throughput with every rate at the lowest; not proved to be a bound"},
			{Name: balancedUpperMethod, Summary: "that throughput with every rate at the highest; too low near balance"},
			{Name: asymptoticLowerMethod, Summary: "lower bounds from a job that is alone in the network"},
			{Name: asymptoticUpperMethod, Summary: "upper bound on throughput, from the slowest server and from no queueing"},
		}, optional.MethodDocs()...),
		OptionalMetrics: optional.Docs(optional.JobsMean),
	}
}

func (closed) New(p model.Params) (model.System, error) {
	population, lists := p.Int("population"), p.Lists("stages")
	if len(lists) == 0 || len(lists) > maxStages {
		return nil, model.Invalid("stages", "has %d stages; give from 1 to %d, as in [[1], [1, 1]]", len(lists), maxStages)
	}
	if population*len(lists) > maxStoredTimes {
		return nil, model.Invalid("population", "is %d; with %d stages the most is %d", population, len(lists), maxStoredTimes/len(lists))
	}
	n := &network{population: population}
	for i, rates := range lists {
		if len(rates) == 0 {
			return nil, model.Invalid("stages", "stage %d is empty; list at least one rate", i+1)
		}
		if n.servers += len(rates); n.servers > maxServers {
			return nil, model.Invalid("stages", "has more than %d servers", maxServers)
		}
		n.stages = append(n.stages, queue.NewBank(rates))
	}
	return n, nil
}

type network struct {
	population, servers int
	// stages have their siblings in groups of one rate.
	stages []queue.Bank
	// measuring is the optional metric that a copy of the network is for.
	measuring string
}

// A siblingGroup is the siblings of one stage that have one rate. index is its number within the stage.
type siblingGroup struct {
	queue.Group
	stage, index int
}

// slowestFirst lists every group of the network.
func (n *network) slowestFirst() []siblingGroup {
	var groups []siblingGroup
	for i, s := range n.stages {
		for k, g := range s {
			groups = append(groups, siblingGroup{g, i, k})
		}
	}
	slices.SortStableFunc(groups, func(a, b siblingGroup) int { return cmp.Compare(a.Speed, b.Speed) })
	return groups
}
