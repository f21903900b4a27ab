// Package theory recognises the graphs of services that have a formula, and gives its values. A method
// gives nothing where anything that it assumes fails.
//
// It may import internal/modelkit and the levels below it, and package graph.
package theory

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/services/internal/graph"
)

const (
	methodErlangC     = "erlang-c"
	methodJackson     = "jackson"
	methodMVA         = "mva"
	methodFiniteQueue = "m-m-c-k"
	methodMG1         = "pollaczek-khinchine"
	methodCobham      = "cobham"
	methodBursts      = "mmpp-m-1"
	methodTimeout     = "m-m-1-timeout"
	methodRedundancy  = "gardner"
	methodTwoServers  = "two-servers"
	methodLowerBound  = "asymptotic-lower"
	methodUpperBound  = "asymptotic-upper"
)

// Methods documents the methods, for the model's description.
var Methods = []model.Doc{
	{Name: methodErlangC, Summary: "exact, for Poisson arrivals at one M/M/c queue or shared processor"},
	{Name: methodJackson, Summary: "exact, for Poisson arrivals at a network with product form, such as queues in a row"},
	{Name: methodMVA, Summary: "exact mean value analysis, for users at a network with product form"},
	{Name: methodFiniteQueue, Summary: "exact, for one M/M/c queue or shared processor with limited room"},
	{Name: methodMG1, Summary: "exact means of an M/G/1 queue"},
	{Name: methodCobham, Summary: "exact means of an M/G/1 queue with priorities"},
	{Name: methodBursts, Summary: "exact means of one exponential server with mmpp arrivals"},
	{Name: methodTimeout, Summary: "exact, for an M/M/1 queue behind a timeout"},
	{Name: methodRedundancy, Summary: "exact mean where the first of several exponential copies cancels the rest"},
	{Name: methodTwoServers, Summary: "exact, for a fork to two M/M/1 queues"},
	{Name: methodLowerBound, Summary: "lower bounds on the throughput and mean response of users"},
	{Name: methodUpperBound, Summary: "upper bounds on the same"},
}

// Results gives every mean that is known, whether the experiment shows it or not, and these quantiles.
func Results(g *graph.Graph, quantiles []float64) []model.Result {
	s := solve(g)
	if t := s.tail; t != nil {
		for _, p := range quantiles {
			s.exact(t.method, model.QuantileName(g.Classes[0].Metric(graph.ResponseMean), p), queue.Exceeded(t.survival, 1-p, t.mean))
		}
	}
	return s.results
}

// Shares gives the shares of jobs that fail or miss each deadline, where they are known.
func Shares(g *graph.Graph, deadlines []deadline.Deadline) []model.Result {
	if len(deadlines) == 0 {
		return nil
	}
	t := solve(g).tail
	if t == nil {
		return nil
	}
	return deadline.Shares(deadlines, g.Classes[0].Metric(graph.ResponseMean), t.method, model.Exact,
		deadline.Formula(func(time float64) float64 { return t.failed + (1-t.failed)*t.survival(time) }))
}

// A solution collects what is known of a graph.
type solution struct {
	*graph.Graph
	// flows has each class's flow to each service.
	flows   [][]graph.Flow
	results []model.Result
	// tail is nil unless there is one class, and the distribution of its response is known.
	tail *tail
}

// A tail describes the jobs that succeed, and says what share fails.
type tail struct {
	method       string
	survival     func(t float64) float64
	mean, failed float64
}

func solve(g *graph.Graph) *solution {
	s := &solution{Graph: g}
	for class := range g.Classes {
		s.flows = append(s.flows, g.Flows(class))
		for _, flow := range s.flows[class] {
			if math.IsInf(flow.Work, 1) {
				return s
			}
		}
	}
	if !s.productForm() {
		s.loneService()
	}
	for class := range g.Classes {
		s.asymptoticBounds(class)
	}
	return s
}

func (s *solution) add(method string, kind model.Kind, metric string, value float64) {
	s.results = append(s.results, model.Result{Metric: metric, Method: method, Kind: kind, Value: value})
}

func (s *solution) exact(method, metric string, value float64) {
	s.add(method, model.Exact, metric, value)
}

// addJobs records a class's exact means. rate counts its failed jobs too.
func (s *solution) addJobs(method string, class int, rate, response, failed float64) {
	c := &s.Classes[class]
	s.exact(method, c.Metric(graph.ResponseMean), response)
	s.exact(method, c.Metric(graph.FailedShare), failed)
	s.addThroughput(method, model.Exact, c, rate*(1-failed))
}

func (s *solution) addThroughput(method string, kind model.Kind, c *graph.Class, value float64) {
	s.add(method, kind, c.Metric(graph.Goodput), value)
	if c.Closed() {
		s.add(method, kind, c.Metric(graph.Throughput), value)
	}
}

// addService records the exact means of a service whose answers are all used. So many of its workers
// are held on average, or NaN where that is not known.
func (s *solution) addService(method string, service *graph.Service, calls, wait, held float64) {
	s.exact(method, service.Metric(graph.Calls), calls)
	s.exact(method, service.Metric(graph.WaitMean), wait)
	if held > 0 {
		s.exact(method, service.Metric(graph.WastedShare), 0)
	}
	if service.Workers != graph.Unlimited && !math.IsNaN(held) {
		s.exact(method, service.Metric(graph.Utilization), held/float64(service.Workers)/float64(replicas(service)))
	}
}

func replicas(s *graph.Service) int { return s.Shards * s.Replicas }

func hasEqualSpeeds(s *graph.Service) bool { return slices.Min(s.Speeds) == slices.Max(s.Speeds) }

// splitsAtRandom reports whether the balancer ignores both the state and the past.
func splitsAtRandom(s *graph.Service) bool {
	return s.Replicas == 1 || s.Balancer == graph.Random || s.Balancer == graph.LeastRequests && s.Choices == 1
}

// onlyStep returns a service's step if it has just one, of this kind, that is never skipped.
func onlyStep(s *graph.Service, kind graph.Kind) *graph.Step {
	if len(s.Steps) != 1 || s.Steps[0].Kind != kind || s.Steps[0].Chance != 1 {
		return nil
	}
	return &s.Steps[0]
}

// reached lists the services that some class's jobs reach.
func (s *solution) reached() (services []int) {
	for index := range s.Services {
		if slices.ContainsFunc(s.flows, func(flows []graph.Flow) bool { return flows[index].Requests > 0 }) {
			services = append(services, index)
		}
	}
	return services
}

// eachStep visits the steps that a class's jobs reach, with how often a job takes each.
func (s *solution) eachStep(class int, visit func(service *graph.Service, step *graph.Step, times float64)) {
	for index, flow := range s.flows[class] {
		s.Services[index].Walk(func(step *graph.Step, chance float64) {
			if times := flow.Requests * chance; times > 0 {
				visit(&s.Services[index], step, times)
			}
		})
	}
}

// completes reports whether each job of a class succeeds, after all of its work and with no attempt to spare.
func (s *solution) completes(class int) bool {
	whole := !s.CanFail(class)
	s.eachStep(class, func(_ *graph.Service, step *graph.Step, _ float64) {
		switch step.Kind {
		case graph.Call:
			whole = whole && step.Need == step.Call.Fanout && !step.Call.Hedges()
		case graph.Parallel:
			whole = whole && step.Need == len(step.Steps)
		}
	})
	return whole
}

// latency is the mean time that a job's messages spend on their way, added up.
func (s *solution) latency(class int) (total float64) {
	s.eachStep(class, func(_ *graph.Service, step *graph.Step, times float64) {
		if step.Kind == graph.Call {
			total += times * float64(step.Call.Fanout) * 2 * graph.MeanOf(step.Call.Latency)
		}
	})
	return total
}
