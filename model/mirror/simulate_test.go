package mirror

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func precision() float64 {
	if testing.Short() {
		return 0.02
	}
	return 0.004
}

func TestSimulationAgreesWithTheory(t *testing.T) {
	for _, params := range []string{
		"load=0.7 regular_share=0.4 route=0.8 speeds=[1.5,1]",
		"load=0.6 regular_share=0 speeds=[1,2] route=0.1",
		"load=0.6 regular_share=1 speeds=[3,1] route=0.7",
		"load=0.7 regular_share=0.6 route=0.2 speeds=[1,3] service=gamma(mean=2,scv=3)",
		"load=1.2 route=1 speeds=[4,1]",
		"load=0.7 policy=centralized regular_share=0.3 route=0.9 speeds=[2]",
		"load=0.6 policy=centralized regular_share=0",
		"load=0.6 policy=centralized regular_share=1",
	} {
		t.Run(params, func(t *testing.T) {
			sys := modeltest.System(t, Model, strings.Fields(params)...)
			raw, controlled := modeltest.Simulate(t, sys, precision()), modeltest.SimulateControlled(t, sys, precision()/2)
			compared := 0
			for _, r := range sys.(model.Theorist).Theory(nil) {
				if r.Kind == model.Exact {
					modeltest.Agree(t, r.Metric, raw[r.Metric], r.Value, 0)
					modeltest.Agree(t, r.Metric+" with controls", controlled[r.Metric], r.Value, agreement*r.Value)
					compared++
				}
			}
			if compared == 0 {
				t.Error("no exact value to compare with")
			}
		})
	}
}

func TestSimulationAgreesWithEvents(t *testing.T) {
	for _, params := range []string{
		"load=0.7 regular_share=0.4 route=0.8 speeds=[1.5,1] service=lognormal(mean=2,scv=1.5) arrivals=erlang(k=2)",
		"load=0.7 policy=centralized regular_share=0.6 route=0.2 speeds=[1.7,1] service=uniform(min=0,max=3) arrivals=gamma(scv=2)",
		"load=0.7 policy=centralized regular_share=0.3 route=1 speeds=[1,4] service=erlang(k=3)",
		"load=0.7 policy=centralized regular_share=0.7 route=0.4 speeds=[1,1.5] service=gamma(scv=2)",
	} {
		t.Run(params, func(t *testing.T) {
			sys := modeltest.System(t, Model, strings.Fields(params)...)
			var means [2][]float64
			for run := range int64(20) {
				for class, responses := range simulateEvents(sys.(*system), run, int(0.4/(precision()*precision()))+5000).responses {
					means[class] = append(means[class], stat.Mean(responses, nil))
				}
			}
			raw, controlled := modeltest.Simulate(t, sys, precision()), modeltest.SimulateControlled(t, sys, precision())
			for class, metric := range []string{forkJoinMean, regularMean} {
				mean, stdErr := meanAndError(means[class])
				modeltest.Agree(t, metric, raw[metric], mean, stdErr)
				modeltest.Agree(t, metric+" with controls", controlled[metric], mean, stdErr)
			}
		})
	}
}

// Each quantile must leave the right share of the event simulator's jobs above it.
func TestQuantilesAgreeWithEvents(t *testing.T) {
	const p = 0.9
	sys := modeltest.System(t, Model, "load=0.6", "regular_share=0.3", "route=0.7", "speeds=[1.2, 1]").(*system)
	results := index(sys.Theory([]float64{p}))
	quantile := [2]float64{results.value(t, "forkjoin_response_p90", exactMethod), results.value(t, "regular_response_p90", singleQueuesMethod)}
	var shares [2][]float64
	for run := range int64(20) {
		for class, responses := range simulateEvents(sys, run, 20000).responses {
			slices.Sort(responses)
			shares[class] = append(shares[class], stat.CDF(quantile[class], stat.Empirical, responses, nil))
		}
	}
	for _, share := range shares {
		mean, stdErr := meanAndError(share)
		modeltest.Agree(t, "share of jobs below the quantile", modeltest.Estimate{Value: mean, StdErr: stdErr}, p, 0)
	}
}

func TestSimulatedQuantilesAgreeWithTheory(t *testing.T) {
	quantiles := []float64{0.5, 0.99}
	sys := modeltest.System(t, Model, "load=0.7", "regular_share=0.6", "route=0.2", "speeds=[1, 1.4]")
	got := modeltest.Run(t, sys, modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: precision(), Quantiles: quantiles}})
	want := index(sys.(model.Theorist).Theory(quantiles))
	for mean, method := range map[string]string{forkJoinMean: exactMethod, regularMean: singleQueuesMethod} {
		for _, p := range quantiles {
			name := model.QuantileName(mean, p)
			modeltest.Agree(t, name, got[name], want.value(t, name, method), 0)
		}
	}
}

func TestControlsCutTheVariance(t *testing.T) {
	for _, params := range []string{"policy=distributed", "policy=centralized", "arrivals=erlang(k=2)", "policy=centralized arrivals=erlang(k=2)"} {
		sys := modeltest.System(t, Model, append(strings.Fields(params), "load=0.8")...)
		options := modeltest.Options{Seed: 1, Jobs: 5000, Goal: engine.Goal{Replications: 64}}
		raw := modeltest.Run(t, sys, options)
		options.ControlVariates = true
		for metric, controlled := range modeltest.Run(t, sys, options) {
			if gain := math.Pow(raw[metric].StdErr/controlled.StdErr, 2); gain < 4 {
				t.Errorf("%s: controls cut the variance of %s only %.1f times", params, metric, gain)
			}
		}
	}
}

func meanAndError(x []float64) (mean, stdErr float64) {
	mean, sd := stat.MeanStdDev(x, nil)
	return mean, stat.StdErr(sd, float64(len(x)))
}

// events is the system as the paper words it, with every job in a queue, and no recursion.
type events struct {
	*system
	times, uniforms *dist.Sampler
	now             float64
	central         []*job
	queues          [2][]*job
	ends            [2]float64
	responses       [2][]float64
	present         [2]float64
	seen            modeltest.Observed
}

type job struct {
	arrival, firstEnd float64
	class, tasksLeft  int
	measured          bool
}

func simulateEvents(s *system, run int64, jobs int) *events { return watchEvents(s, run, jobs, nil) }

var prefixes = [2]string{forkJoinClass: forkJoinPrefix, regularClass: regularPrefix}

func watchEvents(s *system, run int64, jobs int, seen modeltest.Observed) *events {
	const warmUp = 1000
	streams, never := dist.NewStreams([32]byte{'e'}, run), math.Inf(1)
	e := &events{system: s, times: streams.Times("tasks", s.service, 1), uniforms: streams.Uniforms("choices"), ends: [2]float64{never, never}}
	gaps := streams.Times("gaps", s.Gaps, 1/(s.Rate*s.Gaps.Mean()))
	for arrived, next := 0, 0.0; len(e.responses[0])+len(e.responses[1]) < jobs; {
		if arrived > warmUp {
			e.seen = seen
		}
		switch e.passTime(min(next, e.ends[0], e.ends[1])); e.now {
		case e.ends[0]:
			e.finish(0)
		case e.ends[1]:
			e.finish(1)
		default:
			arrived++
			j := &job{arrival: e.now, class: forkJoinClass, measured: arrived > warmUp && arrived <= warmUp+jobs}
			if e.uniforms.Next() < s.regularShare {
				j.class = regularClass
			}
			e.present[j.class]++
			e.central, next = append(e.central, j), next+gaps.Next()
		}
		e.dispatch()
	}
	return e
}

func (e *events) passTime(to float64) {
	e.seen.Add("utilization", float64(min(len(e.queues[0]), 1)+min(len(e.queues[1]), 1))/2, to-e.now)
	for class, prefix := range prefixes {
		e.seen.Add(prefix+"jobs_mean", e.present[class], to-e.now)
	}
	e.now = to
}

func (e *events) start(server int) {
	e.ends[server] = e.now + e.times.Next()/e.speeds[server]
	j := e.queues[server][0]
	e.seen.Add(prefixes[j.class]+"wait_mean", e.now-j.arrival, 1)
}

func (e *events) dispatch() {
	for len(e.central) > 0 {
		idle := [2]bool{len(e.queues[0]) == 0, len(e.queues[1]) == 0}
		if e.centralized && !idle[0] && !idle[1] {
			return
		}
		j := e.central[0]
		e.central = e.central[1:]
		switch {
		case j.class == forkJoinClass:
			e.enqueue(0, j)
			e.enqueue(1, j)
		case e.centralized && idle[0] != idle[1]:
			e.enqueue(slices.Index(idle[:], true), j)
		case e.uniforms.Next() < e.route[0]:
			e.enqueue(0, j)
		default:
			e.enqueue(1, j)
		}
	}
}

func (e *events) enqueue(server int, j *job) {
	j.tasksLeft++
	if e.queues[server] = append(e.queues[server], j); len(e.queues[server]) == 1 {
		e.start(server)
	}
}

func (e *events) finish(server int) {
	j := e.queues[server][0]
	if j.firstEnd == 0 {
		j.firstEnd = e.now
	}
	if j.tasksLeft--; j.tasksLeft == 0 {
		e.present[j.class]--
		e.seen.Job(prefixes[j.class], j.arrival, j.firstEnd, e.now)
	}
	if j.tasksLeft == 0 && j.measured {
		e.responses[j.class] = append(e.responses[j.class], e.now-j.arrival)
	}
	e.queues[server], e.ends[server] = e.queues[server][1:], math.Inf(1)
	if len(e.queues[server]) > 0 {
		e.start(server)
	}
}

func TestOptionalMetricsAgreeWithEvents(t *testing.T) {
	for _, params := range []string{
		"load=0.6 regular_share=0.4 route=0.8 speeds=[1.5,1] service=gamma(mean=2,scv=1.5) arrivals=erlang(k=2)",
		"load=0.6 policy=centralized regular_share=0.6 route=0.2 speeds=[2,1] service=uniform(min=0,max=3)",
	} {
		s, runs := modeltest.System(t, Model, strings.Fields(params)...).(*system), make([]modeltest.Observed, 24)
		for i := range runs {
			runs[i] = modeltest.Observed{}
			watchEvents(s, int64(i), 8000, runs[i])
		}
		if compared := modeltest.AgreeOptional(t, params, Model, s, runs); len(compared) != 8 {
			t.Errorf("%s: compared %v", params, compared)
		}
	}
}

func BenchmarkSimulation(b *testing.B) {
	for _, policy := range []string{"distributed", "centralized"} {
		b.Run(policy, func(b *testing.B) {
			sys := modeltest.System(b, Model, "load=0.8", "policy="+policy)
			const replications = 8
			modeltest.Run(b, sys, modeltest.Options{Jobs: int64(b.N/replications + 1), Goal: engine.Goal{Replications: replications}})
		})
	}
}
