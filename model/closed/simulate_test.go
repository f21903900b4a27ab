package closed

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

func precision() float64 {
	if testing.Short() {
		return 0.02
	}
	return 0.003
}

func TestSimulationAgreesWithTheChain(t *testing.T) {
	for stages, population := range map[string]int{
		paperNetwork:                     7,
		"[[2], [1, 1.5, 1.5], [3, 0.9]]": 5,
		"[[1, 2], [4]]":                  1,
		"[[1, 1, 1.3]]":                  4,
		"[[1.2], [1, 1]]":                30,
	} {
		t.Run(stages, func(t *testing.T) {
			n := build(t, population, stages)
			raw, controlled := modeltest.Simulate(t, n, precision()), modeltest.SimulateControlled(t, n, precision())
			for _, r := range n.chainResults() {
				modeltest.Agree(t, r.Metric, raw[r.Metric], r.Value, 1e-12*r.Value)
				modeltest.Agree(t, r.Metric+" with controls", controlled[r.Metric], r.Value, 1e-12*r.Value)
			}
		})
	}
}

// A lone job's response at a stage is its longest task.
func TestQuantilesOfALoneJob(t *testing.T) {
	quantiles := []float64{0.5, 0.99}
	got := modeltest.Run(t, build(t, 1, "[[2], [1, 1, 1]]"), modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: precision(), Quantiles: quantiles}})
	for _, p := range quantiles {
		for stage, want := range []float64{-math.Log(1-p) / 2, -math.Log(1 - math.Cbrt(p))} {
			name := model.QuantileName(responseName(stage), p)
			modeltest.Agree(t, name, got[name], want, 0)
		}
	}
}

func TestRunsLongerThanAnEpoch(t *testing.T) {
	n := build(t, 5, paperNetwork)
	got := modeltest.Run(t, n, modeltest.Options{Seed: 1, Jobs: epoch + 1000, Goal: engine.Goal{Replications: 8}})
	for _, r := range n.chainResults() {
		modeltest.Agree(t, r.Metric, got[r.Metric], r.Value, 0)
		modeltest.Near(t, r.Metric, got[r.Metric].Value, r.Value, 0.01)
	}
}

func TestSimulationAgreesWithEvents(t *testing.T) {
	const population = 12
	rates := [][]float64{{1.5}, {1, 1.2, 2, 2, 5}, {1.1, 1.1}, {3, 1.3}}
	runs := map[string][]float64{}
	for run := range uint64(20) {
		for metric, value := range simulateEvents(rates, population, run, int(30/precision()), nil) {
			runs[metric] = append(runs[metric], value)
		}
	}
	got := modeltest.Simulate(t, build(t, population, "[[1.5], [1, 1.2, 2, 2, 5], [1.1, 1.1], [3, 1.3]]"), precision())
	for metric, values := range runs {
		mean, sd := stat.MeanStdDev(values, nil)
		modeltest.Agree(t, metric, got[metric], mean, stat.StdErr(sd, float64(len(values))))
	}
}

func TestOptionalMetricsAgreeWithEvents(t *testing.T) {
	runs := make([]modeltest.Observed, 24)
	for i := range runs {
		runs[i] = modeltest.Observed{}
		simulateEvents([][]float64{{1.5}, {1, 1.2, 2, 2}, {3, 1.3}}, 5, uint64(i), 3000, runs[i])
	}
	if compared := modeltest.AgreeOptional(t, "closed", Model, build(t, 5, "[[1.5], [1, 1.2, 2, 2], [3, 1.3]]"), runs); len(compared) != 10 {
		t.Errorf("compared %v", compared)
	}
}

// simulateEvents keeps every task in a queue, and measures each metric as it is defined.
func simulateEvents(rates [][]float64, population int, seed uint64, cycles int, seen modeltest.Observed) map[string]float64 {
	type job struct {
		entered, firstEnd float64
		tasksLeft         int
	}
	type server struct {
		stage     int
		rate, end float64
		queue     []*job
	}
	const warmUp, never = 500, 1e300
	random := rand.New(rand.NewPCG(seed, 7))
	var servers []*server
	for i, siblings := range rates {
		for _, rate := range siblings {
			servers = append(servers, &server{stage: i, rate: rate, end: never})
		}
	}
	now, start := 0.0, 0.0
	totals := make([]struct{ area, seen, arrivals, responses, departures float64 }, len(rates))
	present := make([]float64, len(rates))
	prefix := func(stage int) string { return strings.TrimSuffix(responseName(stage), "response_mean") }
	begin := func(s *server) {
		if s.end = now + random.ExpFloat64()/s.rate; seen != nil {
			seen.Add(prefix(s.stage)+"wait_mean", now-s.queue[0].entered, 1)
		}
	}
	enter := func(stage int, j *job) {
		totals[stage].seen += present[stage]
		totals[stage].arrivals++
		present[stage]++
		*j = job{entered: now, tasksLeft: len(rates[stage])}
		for _, s := range servers {
			if s.stage != stage {
				continue
			}
			if s.queue = append(s.queue, j); len(s.queue) == 1 {
				begin(s)
			}
		}
	}
	for range population {
		enter(0, new(job))
	}
	for done := 0; done < warmUp+cycles; {
		s := slices.MinFunc(servers, func(a, b *server) int { return cmp.Compare(a.end, b.end) })
		for i := range totals {
			totals[i].area += present[i] * (s.end - now)
		}
		busy := 0
		for _, other := range servers {
			busy += min(len(other.queue), 1)
		}
		seen.Add("utilization", float64(busy)/float64(len(servers)), s.end-now)
		j := s.queue[0]
		j.firstEnd = cmp.Or(j.firstEnd, s.end)
		now, s.queue, s.end = s.end, s.queue[1:], never
		if len(s.queue) > 0 {
			begin(s)
		}
		if j.tasksLeft--; j.tasksLeft > 0 {
			continue
		}
		if present[s.stage]--; seen != nil {
			seen.Job(prefix(s.stage), j.entered, j.firstEnd, now)
		}
		totals[s.stage].responses += now - j.entered
		totals[s.stage].departures++
		enter((s.stage+1)%len(rates), j)
		if s.stage == 0 {
			if done++; done == warmUp {
				start = now
				clear(totals)
				clear(seen)
			}
		}
	}
	metrics := map[string]float64{throughput: float64(cycles) / (now - start)}
	for i, total := range totals {
		metrics[jobsName(i)] = total.area / (now - start)
		metrics[responseName(i)] = total.responses / total.departures
		metrics[seenName(i)] = total.seen / total.arrivals
	}
	return metrics
}

func TestControlsCutTheVariance(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many replications")
	}
	for stages, population := range map[string]int{paperNetwork: 5, "[[1], [1]]": 30} {
		n := build(t, population, stages)
		options := modeltest.Options{Seed: 1, Jobs: 5000, Goal: engine.Goal{Replications: 256}}
		raw := modeltest.Run(t, n, options)
		options.ControlVariates = true
		controlled := modeltest.Run(t, n, options)
		for _, metric := range []string{throughput, responseName(0), responseName(1)} {
			gain := math.Pow(raw[metric].StdErr/controlled[metric].StdErr, 2)
			if t.Logf("%s, %d jobs, %s: variance cut %.1f times", stages, population, metric, gain); !(gain > 2) {
				t.Error("want at least 2")
			}
		}
	}
}

// A stage that is 10¹² times as fast as the other is all but always empty, so a job's response there is
// the longer of two exponential times. The long runs take the clock through a whole epoch.
func TestAFastStageKeepsItsDigits(t *testing.T) {
	n := build(t, 3, "[[0.000001], [1000000, 1000000]]")
	for _, o := range []modeltest.Options{
		{Jobs: 1000, Goal: engine.Goal{Replications: 192}},
		{Jobs: epoch + 1000, Goal: engine.Goal{Replications: 32}},
	} {
		o.Seed, o.Quantiles = 1, []float64{0.01, 0.5, 0.99}
		got := modeltest.Run(t, n, o)
		modeltest.Agree(t, "the mean", got[responseName(1)], 1.5e-6, 0)
		modeltest.Agree(t, "the jobs", got[jobsName(1)], 1.5e-12, 0)
		for _, p := range o.Quantiles {
			name := model.QuantileName(responseName(1), p)
			modeltest.Agree(t, name, got[name], -1e-6*math.Log(1-math.Sqrt(p)), 0)
		}
	}
}

func TestOnlyPointsThatWereRoundedGetANewID(t *testing.T) {
	for stages, want := range map[string]int{paperNetwork: 0, "[[1], [100000]]": 0, "[[1, 1000000], [1]]": 0, "[[1], [200000]]": 1} {
		set := modeltest.Params(t, Model, "population=3", "stages="+stages)
		spec := engine.Spec{Method: engine.Simulation, Params: set.Key()}
		simulated := engine.NewSimulatedWork(set, build(t, 3, stages), spec)
		if revised := simulated.Spec.ID(set.Schema) != spec.ID(set.Schema); revised != (want > 0) || engine.Revision(engine.Theory, set) != 0 {
			t.Errorf("%s: got %+v, want revision %d of the simulation alone", stages, simulated.Spec, want)
		}
	}
}
