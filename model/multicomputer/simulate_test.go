package multicomputer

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

// record is a tally that can keep every response.
type record struct {
	model.Tally
	keep        bool
	sum, weight float64
	responses   []float64
	controls    [3]float64
}

func (r *record) Add(_ int, sum, weight float64) { r.sum, r.weight = r.sum+sum, r.weight+weight }
func (r *record) Sketching() bool                { return r.keep }
func (r *record) Sketch(_ int, x []float64)      { r.responses = append(r.responses, x...) }
func (r *record) Control(i int, x float64)       { r.controls[i] += x }

func start(s model.System, replication int) func(jobs int, into *record) *record {
	run := s.Start([]dist.Streams{dist.NewStreams([32]byte{}, int64(replication))})
	return func(jobs int, into *record) *record {
		run.Advance(jobs, []model.Tally{into})
		return into
	}
}

// replicate measures as many jobs as the first round of a sweep would.
func runOnce(s model.System, replication int) *record {
	advance, relaxation := start(s, replication), int(s.Plan().Relaxation)
	advance(4*relaxation, new(record))
	return advance(64*relaxation, new(record))
}

func TestResponsesDoNotDependOnHowJobsAreAskedFor(t *testing.T) {
	const jobs = 20000 // past the first rewind of the clock
	for _, policy := range allPolicies {
		for _, feedback := range []string{"0", "0.4"} {
			s := at(t, "servers=3 tasks=poisson(mean=2) load=0.9 choices=2 policy="+policy+" feedback="+feedback)
			atOnce, inPieces := start(s, 0)(jobs, &record{keep: true}), &record{keep: true}
			advance := start(s, 0)
			for done, piece := 0, 1; done < jobs; done, piece = done+piece, piece+1 {
				advance(min(piece, jobs-done), inPieces)
			}
			if !slices.Equal(atOnce.responses, inPieces.responses) || float64(len(atOnce.responses)) != atOnce.weight {
				t.Errorf("%s with feedback %s: the responses differ", policy, feedback)
			}
		}
	}
}

// On one server every policy is the same queue, so this holds the clock's rewinds and skips, in
// each of them, against the plain recursion on the same draws.
func TestOneServerFollowsLindleysRecursion(t *testing.T) {
	const jobs = 40000
	for _, load := range []string{"1e-9", "0.98"} {
		for _, policy := range allPolicies {
			s := at(t, "servers=1 tasks=2 policy="+policy+" load="+load)
			if policy == "jsq-task" || policy == "jsq-job" {
				s.Routing = shortest // one choice is otherwise served as random routing
			}
			streams := dist.NewStreams([32]byte{}, 0)
			gaps, tasks := streams.Times("arrivals", s.Gaps, 1/s.Rate), streams.Times("service", s.Service, 1)
			want := 0.0
			for job, got := range start(s, 0)(jobs, &record{keep: true}).responses {
				if want = max(0, want-gaps.Next()) + tasks.Next() + tasks.Next(); math.Abs(got-want) > 1e-8 {
					t.Fatalf("%s at load %s: job %d took %.12g, want %.12g", policy, load, job, got, want)
				}
			}
		}
	}
}

func TestControlsHaveMeanZero(t *testing.T) {
	replications := 400
	if testing.Short() {
		replications = 30
	}
	for _, params := range []string{
		"policy=random-task", "policy=random-job", "policy=spread", "policy=jsq-task",
		"policy=central-job feedback=0.5", "policy=spread arrivals=erlang(k=2,mean=7)", "policy=jsq-job arrivals=deterministic",
	} {
		s := at(t, "servers=3 tasks=poisson(mean=4) service=erlang(k=2,mean=3) load=0.6 "+params)
		names := s.Plan().Controls
		totals := make([][]float64, len(names))
		for r := range replications {
			for i, total := range runOnce(s, r).controls[:len(names)] {
				totals[i] = append(totals[i], total)
			}
		}
		for i, name := range names {
			mean, deviation := stat.MeanStdDev(totals[i], nil)
			if errors := mean / stat.StdErr(deviation, float64(replications)); !(math.Abs(errors) < 4) {
				t.Errorf("%s: control %s is %.1f standard errors from 0", params, name, errors)
			}
		}
	}
}

func TestControlsCutTheVariance(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many replications")
	}
	for params, least := range map[string]float64{
		"policy=random-task": 10, "policy=random-job": 10, "policy=spread": 10,
		"policy=central-task": 10, "policy=central-job": 10, "policy=jsq-task": 10, "policy=jsq-job": 10,
		"policy=random-task feedback=0.3": 2, "policy=central-task arrivals=erlang(k=2)": 10,
	} {
		s := at(t, "servers=4 tasks=poisson(mean=4) load=0.8 "+params)
		options := modeltest.Options{Seed: 1, Jobs: 8000, Goal: engine.Goal{Replications: 128}}
		raw := modeltest.Run(t, s, options)[responseMean]
		options.ControlVariates = true
		controlled := modeltest.Run(t, s, options)[responseMean]
		modeltest.Agree(t, params, controlled, raw.Value, raw.StdErr)
		gain := math.Pow(raw.StdErr/controlled.StdErr, 2)
		if t.Logf("%s: variance cut %.1f times", params, gain); !(gain > least) {
			t.Errorf("%s: want at least %g", params, least)
		}
	}
}

func TestCommonRandomNumbersCutTheVarianceOfADifference(t *testing.T) {
	replications := 100
	if testing.Short() {
		replications = 16
	}
	for _, c := range []struct {
		one, other, also string
		least            float64
	}{
		{"jsq-task", "jsq-job", "", 10},
		{"central-task", "central-job", "", 10},
		{"central-task", "jsq-task", "feedback=0.3", 10},
		{"spread", "random-task", "", 1.5},
	} {
		params := "servers=4 tasks=poisson(mean=4) load=0.8 " + c.also + " policy="
		one, other := at(t, params+c.one), at(t, params+c.other)
		if a, b := one.Plan().Relaxation, other.Plan().Relaxation; a != b {
			t.Fatalf("%s and %s would measure different jobs: relaxations %g and %g", c.one, c.other, a, b)
		}
		var ones, others, differences []float64
		for r := range replications {
			a, b := runOnce(one, r), runOnce(other, r)
			ones, others = append(ones, a.sum/a.weight), append(others, b.sum/b.weight)
			differences = append(differences, ones[r]-others[r])
		}
		gain := (stat.Variance(ones, nil) + stat.Variance(others, nil)) / stat.Variance(differences, nil)
		if t.Logf("%s less %s %s: variance cut %.1f times", c.one, c.other, c.also, gain); !(gain > c.least) {
			t.Errorf("want at least %g", c.least)
		}
	}
}

func BenchmarkTasks(b *testing.B) {
	for _, size := range []string{"servers=8 tasks=8", "servers=1024 tasks=8"} {
		for _, policy := range slices.Concat(allPolicies, []string{"jsq-task choices=2", "random-task feedback=0.5", "jsq-task feedback=0.5"}) {
			b.Run(size+" "+policy, func(b *testing.B) {
				const jobs = 10000
				s := at(b, size+" load=0.8 policy="+policy)
				advance := start(s, 0)
				for b.Loop() {
					advance(jobs, new(record))
				}
				perJob := float64(b.Elapsed().Nanoseconds()) / float64(b.N*jobs)
				b.ReportMetric(perJob/s.Size().Mean, "ns/task")
				b.ReportMetric(perJob/s.Plan().Cost, "of-planned")
			})
		}
	}
}
