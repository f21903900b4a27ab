package forkjoin

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// A plainTally keeps sums, and every value that it is given to sketch.
type plainTally struct {
	sum, weight float64
	controls    [8]float64
	sketched    *[]float64
}

func (p *plainTally) Observe(_ int, x float64)       { p.Add(0, x, 1) }
func (p *plainTally) Add(_ int, sum, weight float64) { p.sum, p.weight = p.sum+sum, p.weight+weight }
func (p *plainTally) Sketching() bool                { return p.sketched != nil }
func (p *plainTally) Sketch(_ int, x []float64)      { *p.sketched = append(*p.sketched, x...) }
func (p *plainTally) Control(c int, x float64)       { p.controls[c] += x }

func startReplications(s model.System, first, n int, sketched *[]float64) (model.Replications, []model.Tally) {
	streams, tallies := make([]dist.Streams, n), make([]model.Tally, n)
	for i := range streams {
		streams[i], tallies[i] = dist.NewStreams([32]byte{}, int64(first+i)), &plainTally{sketched: sketched}
	}
	return s.Start(streams), tallies
}

func TestEveryControlHasMeanZero(t *testing.T) {
	const replications, warmup, jobs = 128, 500, 10_000
	for _, params := range []string{
		"servers=2; load=0.6",
		"servers=4; need=3; load=0.6; speeds=[1,1,2,3]; service=erlang(k=3,mean=2)",
		"servers=3; load=0.6; arrivals=uniform(min=1,max=4); service=gamma(scv=1.5)",
		"servers=4; need=2; cancel=true; load=1; speeds=[1,1,2,3]",
		"servers=3; split_merge=true; load=0.3",
	} {
		s := systemAt(t, params)
		running, tallies := startReplications(s, 0, replications, nil)
		running.Advance(warmup, tallies)
		for i := range tallies {
			tallies[i] = new(plainTally)
		}
		running.Advance(jobs, tallies)
		names := s.Plan().Controls
		if len(names) < 4 {
			t.Errorf("%s: only the controls %v", params, names)
		}
		for c, name := range names {
			var perJob []float64
			for _, tally := range tallies {
				perJob = append(perJob, tally.(*plainTally).controls[c]/jobs)
			}
			mean, deviation := stat.MeanStdDev(perJob, nil)
			modeltest.Agree(t, params+": "+name, modeltest.Estimate{Value: mean, StdErr: deviation / math.Sqrt(replications)}, 0, 0)
		}
	}
}

func TestControlsCutTheVariance(t *testing.T) {
	for params, least := range map[string]float64{
		"servers=2; load=0.8":                       80,
		"servers=8; load=0.8":                       20,
		"servers=2; load=0.8; arrivals=erlang(k=2)": 8,
		"servers=4; load=1.4; need=2; cancel=true":  2,
	} {
		estimate := func(controlled bool) modeltest.Estimate {
			goal := engine.Goal{Replications: 256, ControlVariates: controlled}
			return modeltest.Run(t, systemAt(t, params), modeltest.Options{Goal: goal, Seed: 1, Jobs: 8000})[responseMean]
		}
		raw, controlled := estimate(false), estimate(true)
		modeltest.Agree(t, params, controlled, raw.Value, raw.StdErr)
		if cut := math.Pow(raw.StdErr/controlled.StdErr, 2); cut < least {
			t.Errorf("%s: the variance falls %.1f times, want at least %v", params, cut, least)
		}
	}
}

func TestNoControlLacksAMeanOrAVariance(t *testing.T) {
	for params, want := range map[string][]string{
		"servers=2; load=0.5; service=pareto(shape=3.5)":                             {"gap"},
		"servers=2; need=1; speeds=[1,4]; load=2":                                    {"service", "gap"},
		"servers=1; load=0.5; arrivals=pareto(shape=1.5)":                            {"wait_by_service", "service"},
		"servers=2; load=0.5; arrivals=1; service=1":                                 {},
		"servers=2; load=0.5; arrivals=pareto(shape=1.5); service=pareto(shape=2.5)": {},
	} {
		if got := systemAt(t, params).Plan().Controls; !slices.Equal(got, want) {
			t.Errorf("%s: got the controls %v, want %v", params, got, want)
		}
	}
	if got := systemAt(t, "servers=2; load=0.5; service=pareto(shape=5.5)").Plan().Controls; slices.Contains(got, "squared_sojourn") {
		t.Errorf("with no sixth moment, got the controls %v", got)
	}
}

func TestAReplicationIgnoresItsNeighbours(t *testing.T) {
	s := systemAt(t, "servers=5; need=3; cancel=true; load=0.9; service=gamma(scv=0.7)")
	together, all := startReplications(s, 0, 11, nil)
	together.Advance(1000, all)
	for _, i := range []int{3, 10} {
		alone, one := startReplications(s, i, 1, nil)
		alone.Advance(1000, one)
		if got, want := all[i].(*plainTally), one[0].(*plainTally); *got != *want {
			t.Errorf("replication %d gives %v among others and %v alone", i, got, want)
		}
	}
}

func TestTheSketchGetsEachJobOnce(t *testing.T) {
	const replications, jobs = 11, 333
	var sketched []float64
	running, tallies := startReplications(systemAt(t, "servers=3; load=0.7"), 0, replications, &sketched)
	running.Advance(jobs, tallies)
	var want float64
	for _, tally := range tallies {
		want += tally.(*plainTally).sum / (replications * jobs)
	}
	if got := stat.Mean(sketched, nil); len(sketched) != replications*jobs || math.Abs(got-want) > 1e-10 {
		t.Errorf("sketched %d values of mean %v, want %d of mean %v", len(sketched), got, replications*jobs, want)
	}
}

func TestAdvanceDoesNotAllocate(t *testing.T) {
	running, tallies := startReplications(systemAt(t, "servers=5; need=3; cancel=true; load=0.9"), 0, 8, nil)
	if n := testing.AllocsPerRun(3, func() { running.Advance(1000, tallies) }); n > 0 {
		t.Errorf("Advance allocates %v times", n)
	}
}
