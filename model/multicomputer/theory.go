package multicomputer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/internal/numeric/bulk"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const (
	methodNorm          = "lr-norm"
	methodAssociativity = "associativity"
	methodSingleQueue   = "single-queue"
	methodNoQueueing    = "no-queueing"
	methodDeterministic = "deterministic-tasks"
	methodFeedback      = "kumar-shorey"
	methodMG1           = "pollaczek-khinchine"
	methodNelsonTantawi = "nelson-tantawi"
)

var methodDocs = []model.Doc{
	{Name: methodAssociativity, Summary: "random-task, spread: the queues as if independent; an upper bound where sub-batches are associated"},
	{Name: methodNorm, Summary: "random-task, spread: upper bound from the best moment of a queue's sojourn"},
	{Name: methodSingleQueue, Summary: "random-task, spread: lower bound from one queue alone"},
	{Name: methodNoQueueing, Summary: "splitting policies, exponential tasks: lower bound from an empty central queue"},
	{Name: methodDeterministic, Summary: "random-task, spread: lower bound from a central queue with constant tasks"},
	{Name: methodFeedback, Summary: "random-task with feedback: approximation that takes forks to be Poisson"},
	{Name: methodMG1, Summary: "random-job, or one server: exact"},
	{Name: methodNelsonTantawi, Summary: "spread, one exponential task for each server: approximation, exact up to 2 servers"},
	{Name: workload.MethodBulkExponential, Summary: "central-task, exponential tasks: exact"},
	{Name: workload.MethodBulkDeterministic, Summary: "central-task, constant tasks: exact"},
	{Name: workload.MethodErlangC, Summary: "central-job, where a job's work is exponential: exact for deadlines"},
	{Name: "cosmetatos", Summary: "central-job, where a job's work has an scv up to 1: M/G/c approximation"},
	{Name: "lee-longton", Summary: "central-job, where that scv is above 1: M/G/c approximation"},
	{Name: workload.MethodPooledLimit, Summary: "central and JSQ policies: heavy-traffic limit of one fast server"},
	{Name: methodKingman, Summary: "random-job, or one server: exact heavy-traffic limit"},
	{Name: workload.MethodEmptySystem, Summary: "exact light-traffic response"},
	{Name: limits.TwoJobMethod, Summary: "light-traffic response and slope, by simulating pairs of jobs"},
	{Name: limits.ExtrapolationMethod, Summary: "heavy-traffic limit, from simulations at three high loads"},
}

// Theory implements model.Theorist.
func (s *system) Theory(quantiles []float64) []model.Result {
	sizes := bulk.SizesOf(s.Tasks)
	results := s.noQueueing(sizes)
	switch {
	case !s.Poisson() || s.Load >= 1:
		return results
	case s.Feedback > 0:
		return append(results, s.feedbackTheory(sizes)...)
	}
	if s.separate() {
		results = append(results, s.separateTheory(sizes, quantiles)...)
	}
	switch {
	case s.Blind() && s.Split:
		return slices.Concat(results, s.blindBounds(sizes), s.associativity(sizes, quantiles), s.nelsonTantawi())
	case s.Routing == central:
		return append(results, s.centralTheory(sizes)...)
	}
	return results
}

func meanResult(method string, kind model.Kind, value float64, limit error) model.Result {
	return workload.Result(responseMean, method, kind, value, limit)
}

// forksPerJob is the mean number of nonempty forks of a nonempty job. It follows from eq. 26 of
// Kumar and Shorey (1993), with any chance of an empty fork.
func (s *system) forksPerJob(sizes bulk.Sizes) float64 {
	return 1 + sizes.NonEmpty()*s.Feedback/(1-s.Feedback)
}

// noQueueing is lower bound 2 of Kumar and Shorey (1993, eq. 15). No policy ends exponential tasks
// faster than with as many running as there are servers, so it holds for any arrivals, fork by fork.
func (s *system) noQueueing(sizes bulk.Sizes) []model.Result {
	if !s.Split || !dist.IsExponential(s.Service) {
		return nil
	}
	alone := bulk.AloneResponse(s.servers, sizes) * s.Service.Mean()
	return []model.Result{meanResult(methodNoQueueing, model.LowerBound, alone*s.forksPerJob(sizes), nil)}
}

// queues is the servers under a blind policy that splits, when forks arrive as a Poisson process.
func (s *system) queues(sizes bulk.Sizes) bulk.Parallel {
	queues := bulk.Parallel{Queues: s.servers, Rate: s.Rate * s.Forks().Mean, Sizes: sizes, Share: 1 / float64(s.servers), Service: s.Service}
	if s.Routing == inTurn {
		queues.Sizes, queues.Share = sizes.Dealt(s.servers), 1
	}
	return queues
}

func (s *system) pool(sizes bulk.Sizes) bulk.Central {
	return bulk.Central{Servers: s.servers, Rate: s.Rate * s.Service.Mean(), Sizes: sizes}
}

// blindBounds are Theorem 1 and lower bounds 1 and 3 of Kumar and Shorey (1993). Their proofs need
// only that a job's tasks are placed without a look at the queues or at the task times.
func (s *system) blindBounds(sizes bulk.Sizes) []model.Result {
	queues, nonEmpty := s.queues(sizes), sizes.NonEmpty()
	bound, order := queues.NormBound()
	norm := meanResult(methodNorm, model.UpperBound, bound/nonEmpty, nil)
	norm.Note = fmt.Sprintf("best at r = %d", order)
	constant, err := s.pool(sizes).DeterministicResponse(sizes)
	return []model.Result{
		norm,
		meanResult(methodSingleQueue, model.LowerBound, queues.SojournMean()/nonEmpty, nil),
		meanResult(methodDeterministic, model.LowerBound, constant*s.Service.Mean(), err),
	}
}

// associativityKind is a bound where the sub-batch sizes are associated: independent (Poisson
// forks), by Theorem 2 of Kumar and Shorey (1993) (geometric forks from 0), or constant.
func (s *system) associativityKind(sizes bulk.Sizes) (kind model.Kind, applies bool) {
	switch {
	case s.Routing == inTurn:
		size, constant := s.constantSize()
		return model.UpperBound, constant && size%s.servers == 0
	case s.servers > 1 && !s.sizesAre("poisson") && !(s.sizesAre("geometric") && sizes[0] > 0):
		return model.Approximation, true
	}
	return model.UpperBound, true
}

// associativity is eq. 8 of Kumar and Shorey (1993).
func (s *system) associativity(sizes bulk.Sizes, quantiles []float64) []model.Result {
	kind, applies := s.associativityKind(sizes)
	if !applies {
		return nil
	}
	queues, nonEmpty := s.queues(sizes), sizes.NonEmpty()
	results := independentMean(queues, methodAssociativity, kind, 1/nonEmpty)
	if kind == model.UpperBound {
		results = append(results, independentQuantiles(queues, methodAssociativity, kind, quantiles, nonEmpty)...)
	}
	return results
}

// feedbackTheory is eq. 27 of Kumar and Shorey (1993).
func (s *system) feedbackTheory(sizes bulk.Sizes) []model.Result {
	if s.Policy != policies["random-task"] {
		return nil
	}
	return independentMean(s.queues(sizes), methodFeedback, model.Approximation, s.forksPerJob(sizes)/sizes.NonEmpty())
}

// oneQueue is a server that gets its share of whole jobs.
func (s *system) oneQueue(sizes bulk.Sizes) bulk.Parallel {
	return bulk.Parallel{Queues: 1, Rate: s.Rate / float64(s.servers), Sizes: sizes, Share: 1, Service: s.Service}
}

// separateTheory is exact where each server is an M/G/1 queue whose customers are whole jobs.
func (s *system) separateTheory(sizes bulk.Sizes, quantiles []float64) []model.Result {
	one := s.oneQueue(sizes)
	results := []model.Result{meanResult(methodMG1, model.Exact, one.SojournMean()/sizes.NonEmpty(), nil)}
	return append(results, independentQuantiles(one, methodMG1, model.Exact, quantiles, sizes.NonEmpty())...)
}

// independentMean is the mean longest sojourn of independent queues, times a factor.
func independentMean(queues bulk.Parallel, method string, kind model.Kind, factor float64) []model.Result {
	mean, err := queues.IndependentMean()
	if errors.Is(err, bulk.ErrNoTransform) {
		return nil
	}
	return []model.Result{meanResult(method, kind, mean*factor, err)}
}

// independentQuantiles are those of the longest sojourn of independent queues, among nonempty jobs.
func independentQuantiles(queues bulk.Parallel, method string, kind model.Kind, quantiles []float64, nonEmpty float64) []model.Result {
	if len(quantiles) == 0 {
		return nil
	}
	exceeded := queues.IndependentExceeded()
	var results []model.Result
	for _, p := range quantiles {
		value, err := exceeded((1 - p) * nonEmpty)
		if errors.Is(err, bulk.ErrNoTransform) {
			return nil
		}
		results = append(results, workload.Result(model.QuantileName(responseMean, p), method, kind, value, err))
	}
	return results
}

func (s *system) centralTheory(sizes bulk.Sizes) []model.Result {
	var results []model.Result
	if s.Split || s.Tasks.Max() == 1 {
		results = workload.PoolTheory(responseMean, s.pool(sizes), sizes, s.Service)
	}
	if s.whole() {
		work := s.Work().Given(sizes.NonEmpty())
		results = append(results, workload.UnsplitTheory(responseMean, s.servers, s.Load, work, s.hasExponentialWork())...)
	}
	return results
}

// hasExponentialWork is true of one exponential task, and of a geometric sum of them.
func (s *system) hasExponentialWork() bool {
	return dist.IsExponential(s.Service) && (s.Tasks.Max() == 1 || s.sizesAre("geometric"))
}

// classic reports whether the system is the fork-join queue of M/M/1 queues.
func (s *system) classic() bool {
	size, constant := s.constantSize()
	return s.Routing == inTurn && constant && size == s.servers && s.Feedback == 0 &&
		s.Poisson() && dist.IsExponential(s.Service)
}

func (s *system) nelsonTantawi() []model.Result {
	if !s.classic() {
		return nil
	}
	return []model.Result{s.scaledNelsonTantawi(responseMean, s.Load, 1/(1-s.Load))}
}

// scaledNelsonTantawi is (1 − load) × the response of Nelson and Tantawi (1988), times a factor.
func (s *system) scaledNelsonTantawi(metric string, load, factor float64) model.Result {
	value := queue.NelsonTantawi(s.servers, load)
	result := model.Result{Metric: metric, Method: methodNelsonTantawi, Kind: model.Approximation}
	switch {
	case s.servers == 1:
		value, result.Kind = 1, model.Exact
	case s.servers == 2:
		result.Kind = model.Exact
	case s.servers > queue.NelsonTantawiServers:
		result.Note = fmt.Sprintf("fitted to at most %d servers", queue.NelsonTantawiServers)
	}
	result.Value = value * factor * s.Service.Mean()
	return result
}

func (s *system) constantSize() (size int, constant bool) {
	size = s.Tasks.Max()
	return size, s.Tasks.Prob(size) == 1
}

func (s *system) sizesAre(family string) bool {
	return strings.HasPrefix(s.Tasks.String(), family+"(")
}
