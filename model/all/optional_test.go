package all

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

var optionalSeeds = flag.Int("optional-seeds", 200, "seeds for the coverage of optional metrics")

// paramsAt takes a model's name and its parameters, separated by semicolons.
func paramsAt(t *testing.T, point string) param.Set {
	t.Helper()
	fields := strings.Split(point, "; ")
	for _, m := range Models() {
		if m.Describe().Name == fields[0] {
			return modeltest.Params(t, m, fields[1:]...)
		}
	}
	t.Fatalf("no model in %q", point)
	return param.Set{}
}

func measuring(t *testing.T, point, metric string) model.System {
	t.Helper()
	system, err := paramsAt(t, point).System()
	if err != nil {
		t.Fatal(err)
	}
	return engine.OptionalSystem(system, metric)
}

func exactRows(system model.System) map[string]float64 {
	rows := map[string]float64{}
	for _, r := range system.(model.Theorist).Theory(nil) {
		rows[r.Metric] = r.Value
	}
	return rows
}

var optionalNames = []string{"response_sd", "wait_mean", "sync_mean", "jobs_mean", "utilization"}

func TestOptionalFormulasMatchTheTextbook(t *testing.T) {
	for point, want := range map[string][5]float64{
		"forkjoin; servers=1; load=0.75":    {4, 3, 0, 3, 0.75},
		"dag; graph=a; load=0.5; service=1": {math.Sqrt(7.0 / 12), 0.5, 0, 0.75, 0.5},
		"dag; graph=a>b; load=0.5":          {math.Sqrt(8), 1, 2, 2, 0.5},
		// In M/M/2 at load 1/2, a third of the jobs wait, for a mean time of 1.
		"multicomputer; servers=2; tasks=1; policy=central-task; load=0.5": {math.Sqrt(14) / 3, 1.0 / 3, 0, 4.0 / 3, 0.5},
	} {
		for i, name := range optionalNames {
			got, found := exactRows(measuring(t, point, name))[name]
			if modeltest.Near(t, point+": "+name, got, want[i], 1e-9); !found {
				t.Errorf("%s: no exact %s", point, name)
			}
		}
	}
}

func TestOptionalMetricsAgreeWithTheirExactRows(t *testing.T) {
	for point, rows := range map[string]int{
		"forkjoin; servers=2; load=0.6; speeds=[2]":                                                         5,
		"forkjoin; servers=1; load=0.6; service=gamma(mean=2, scv=2)":                                       5,
		"forkjoin; servers=3; load=0.6; arrivals=erlang(k=2); speeds=[1, 2, 2]":                             2,
		"forkjoin; servers=3; load=0.6; service=2; speeds=[1, 2, 4]; need=2":                                4,
		"forkjoin; servers=4; need=3; split_merge=true; load=0.5":                                           5,
		"forkjoin; servers=3; need=1; cancel=true; load=2; speeds=[1, 2, 1]; arrivals=1":                    5,
		"forkjoin; servers=4; need=2; cancel=true; load=1":                                                  1,
		"forkjoin; servers=3; need=2; load=1.5; speeds=[0.4, 1, 2]":                                         1,
		"forkjoin; servers=2; load=0.5; service=1; arrivals=1":                                              5,
		"dag; graph=a>b>c; load=0.6; speeds=[2, 1, 3]":                                                      5,
		"dag; graph=a>b a>c; load=0.6; speeds=[2, 1, 3]":                                                    2,
		"mirror; load=0.6; regular_share=0.4; route=0.8; speeds=[1.5, 1]":                                   7,
		"mirror; load=0.6; policy=centralized; regular_share=0.3":                                           4,
		"mirror; load=1.2; route=1; speeds=[4, 1]":                                                          4,
		"multicomputer; servers=3; tasks=poisson(mean=2); policy=random-job; load=0.5; service=erlang(k=2)": 5,
		"multicomputer; servers=3; tasks=uniform(min=0, max=5); policy=spread; load=0.6":                    2,
		"multicomputer; servers=3; tasks=geometric(mean=2); policy=central-job; load=0.6":                   4,
		"multicomputer; servers=3; tasks=1; policy=central-task; load=0.7":                                  5,
		"partitioned; servers=5; edit_servers=2; edit_share=0.6; tasks=poisson(mean=3); load=0.5":           5,
		"partitioned; servers=5; edit_share=0.6; tasks=3; load=0.6; service=2":                              4,
		"partitioned; servers=10; edit_servers=1; edit_share=0.5; tasks=4; load=0.7":                        2,
		"closed; population=4; stages=[[1], [1.5, 2]]":                                                      3,
		"closed; population=1; stages=[[2], [1, 1, 3]]":                                                     7,
	} {
		compared := 0
		for _, name := range optionalNames {
			system := measuring(t, point, name)
			if system == nil {
				continue
			}
			got := modeltest.Run(t, system, modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: 0.02, ControlVariates: true}})
			for row, want := range exactRows(system) {
				if compared++; got[row].Status != engine.OK {
					t.Errorf("%s: %s is %+v", point, row, got[row])
				}
				modeltest.Agree(t, point+": "+row, got[row], want, 0)
			}
		}
		if compared != rows {
			t.Errorf("%s: %d exact rows, want %d", point, compared, rows)
		}
	}
}

// Batch jobs on servers of their own are a multicomputer with a central queue.
func TestBatchJobsMeasureAsInAMulticomputer(t *testing.T) {
	for _, name := range optionalNames[:4] {
		apart := measuring(t, "partitioned; servers=5; edit_servers=2; edit_share=0.5; tasks=poisson(mean=3); arrival_rate=1; service=erlang(k=2)", name)
		alone := measuring(t, "multicomputer; servers=3; policy=central-task; tasks=poisson(mean=3); arrival_rate=0.5; service=erlang(k=2)", name)
		want := modeltest.Simulate(t, alone, 0.02)[name]
		modeltest.Agree(t, name, modeltest.Simulate(t, apart, 0.02)["batch_"+name], want.Value, want.StdErr)
	}
}

func TestStatusesOfOptionalMetrics(t *testing.T) {
	for point, want := range map[string]string{
		"forkjoin; servers=2; load=1.1":                                                               "unstable unstable unstable unstable unstable",
		"forkjoin; servers=2; load=0.3; service=pareto(shape=1.8)":                                    "infinite infinite infinite infinite imprecise",
		"forkjoin; servers=2; load=0.3; service=pareto(shape=3)":                                      "infinite imprecise imprecise imprecise imprecise",
		"forkjoin; servers=2; load=0.3; service=pareto(shape=5)":                                      "imprecise ok ok ok ok",
		"forkjoin; servers=2; load=0.3; service=lognormal(scv=2)":                                     "imprecise ok ok ok ok",
		"forkjoin; servers=3; need=2; load=1.5; speeds=[0.4, 1, 2]":                                   "ok unstable ok ok ok",
		"forkjoin; servers=2; load=0.2; split_merge=true; service=pareto(shape=1.8)":                  "infinite infinite imprecise infinite imprecise",
		"multicomputer; servers=8; tasks=1; policy=central-task; load=0.2; service=pareto(shape=1.9)": "infinite imprecise ok imprecise imprecise",
	} {
		var got []string
		for _, name := range optionalNames {
			metric := engine.ReportedMetrics(measuring(t, point, name))[0]
			if finding, settled := engine.Settled(metric, "", ""); settled {
				got = append(got, finding.Status)
			} else if metric.Note != "" {
				got = append(got, engine.Imprecise)
			} else {
				got = append(got, engine.OK)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: %v are\n%v, want\n[%s]", point, optionalNames, got, want)
		}
	}
}

func TestDeviationsThatARunCannotSeeAreImprecise(t *testing.T) {
	for point, note := range map[string]string{"load=1e-12; service=1": "0 throughout", "load=0.5; service=pareto(shape=5)": "too heavy a tail"} {
		system := measuring(t, "forkjoin; servers=1; "+point, "response_sd")
		got := modeltest.Run(t, system, modeltest.Options{Seed: 1, Goal: engine.Goal{Precision: 0.2}})["response_sd"]
		if got.Status != engine.Imprecise || !strings.Contains(got.Note, note) {
			t.Errorf("%s: %+v", point, got)
		}
	}
}

// Only a simulation can tell that this point is unstable, and neither a job's sync nor its work grows.
func TestOptionalMetricsShowTheDriftOfTheResponse(t *testing.T) {
	for _, name := range optionalNames {
		system := measuring(t, "forkjoin; servers=4; need=2; cancel=true; load=1.8; service=uniform(min=0, max=2)", name)
		if system.Plan().Metrics[0].Stability != model.Unknown {
			t.Fatalf("the plan settles %s", name)
		}
		if got := modeltest.Run(t, system, modeltest.Options{Seed: 1, Jobs: 40000, Goal: engine.Goal{Replications: 8}})[name]; got.Status == engine.OK || !math.IsNaN(got.Value) || !strings.Contains(got.Note, "unstable") {
			t.Errorf("%s is %+v", name, got)
		}
	}
}

func TestOptionalMetricsUnderTheSteadyStart(t *testing.T) {
	const heavy = "; load=0.3; service=hyperexponential(p=1e-9, rate1=1e-8, rate2=1)"
	for _, point := range []string{"forkjoin; servers=2", "dag; graph=a", "mirror", "multicomputer; servers=2; tasks=2; policy=random-job"} {
		for _, name := range optionalNames[:2] {
			system := measuring(t, point+heavy, name)
			simulated, _ := modeltest.Prepare(system, modeltest.Options{})
			if !simulated.Spec.SteadyStart {
				t.Fatalf("%s starts empty", point)
			}
			got := modeltest.Run(t, system, modeltest.Options{Seed: 1, Jobs: 50000, Goal: engine.Goal{Replications: 64}})
			for row, want := range exactRows(system) {
				modeltest.Agree(t, point+": "+row, got[row], want, 0)
			}
		}
	}
}

func TestIntervalsOfTheDeviationCover(t *testing.T) {
	for _, point := range []string{"forkjoin; servers=2; load=0.6", "forkjoin; servers=1; load=0.4; service=gamma(scv=3)"} {
		system := measuring(t, point, "response_sd")
		want, seeds, covered := exactRows(system)["response_sd"], float64(*optionalSeeds), 0.0
		for seed := range int64(seeds) {
			got := modeltest.Run(t, system, modeltest.Options{Seed: seed, Goal: engine.Goal{Precision: 0.05, ControlVariates: true}})["response_sd"]
			if got.Low <= want && want <= got.High {
				covered++
			}
		}
		if t.Logf("%s: %.1f%%", point, 100*covered/seeds); math.Abs(covered/seeds-0.95) > 3.5*math.Sqrt(0.95*0.05/seeds) {
			t.Errorf("%s: %g of %g intervals cover", point, covered, seeds)
		}
	}
}

func TestGoldenOptionalMetrics(t *testing.T) {
	got := map[string]goldenLine{}
	for _, point := range []string{
		"forkjoin; servers=4; need=2; cancel=true; speeds=[1, 1, 2, 3]; load=0.9",
		"dag; graph=a>b a>c b>d c>d; speeds=[1, 2, 1, 3]; load=0.6",
		"mirror; policy=centralized; speeds=[1, 1.5]; load=0.6",
		"multicomputer; servers=3; tasks=poisson(mean=2); policy=jsq-task; feedback=0.3; load=0.6",
		"partitioned; servers=5; edit_share=0.6; tasks=poisson(mean=3); load=0.6",
		"closed; population=4; stages=[[1], [1.5, 2]]",
	} {
		set := paramsAt(t, point)
		for _, name := range optionalNames {
			system := measuring(t, point, name)
			if system == nil {
				continue
			}
			spec := engine.Spec{Method: engine.Simulation.For(name), Params: set.SimulationKey(), Seed: 1, Jobs: 1001}
			simulated := engine.NewSimulatedWork(set, system, spec)
			block, err := simulated.Run(t.Context(), 1)
			if err != nil {
				t.Fatal(err)
			}
			schedule, _ := json.Marshal(simulated.Schedule) // which leaves out the fields that it does not use
			names := sha256.Sum256(fmt.Appendf(nil, "%q %q", engine.MetricNames(simulated.Plan), simulated.Plan.Controls))
			hash := sha256.Sum256(fmt.Appendln(nil, string(schedule), fmt.Sprintf("%x", names[:6]), block.Measures, block.Controls))
			got[simulated.Spec.ID(set.Schema).String()] = goldenLine{fmt.Sprintf("%x", hash[:8]), name + " of " + point}
		}
	}
	compareWithGolden(t, "optional.golden", got, func(a, b string) bool { return a == b })
}
