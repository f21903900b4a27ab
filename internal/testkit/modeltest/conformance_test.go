package modeltest

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/stability"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// flawed is an M/G/1 queue with at most one thing wrong.
type flawed struct {
	flaw   string
	starts *atomic.Int64
}

// by is the factor for the flaw of this name, and 1 for any other.
func (f flawed) by(flaw string, factor float64) float64 {
	if f.flaw == flaw {
		return factor
	}
	return 1
}

func (f flawed) Describe() model.Description {
	d := model.Description{
		Name: "flawed", Summary: "one queue", Version: 1,
		Params:  []model.Param{{Name: "service", Type: model.Law, Default: "exponential(mean=1)", Summary: "law of a job's time"}},
		Metrics: []model.Doc{{Name: "response_mean", Summary: "time in the system"}},
		Methods: []model.Doc{{Name: "formula", Summary: "Pollaczek–Khinchine"}},
	}
	switch f.flaw {
	case "method not described":
		d.Methods = nil
	case "metric not described":
		d.Metrics = nil
	case "parameter not described":
		d.Params[0].Summary = ""
	}
	return d
}

func (flawed) Demand(p model.Params) (float64, error) { return p.Law("service").Mean(), nil }

func (f flawed) New(p model.Params) (model.System, error) {
	return flawedQueue{f, p.Law("arrivals"), p.Law("service"), p.Float("arrival_rate"), p.Float("load")}, nil
}

type flawedQueue struct {
	flawed
	arrivals, service dist.Law
	rate, load        float64
}

func (q flawedQueue) Plan() model.Plan {
	load := q.load / q.by("saturation overstated", 4)
	metric := stability.Classify("response_mean", load*q.by("overload not marked", 0.5), q.service)
	metric.Saturation *= q.by("saturation overstated", 4)
	return model.Plan{Metrics: []model.Metric{metric}, Controls: []string{"service"}, Relaxation: queue.Relaxation(load, 1, q.service)}
}

func (q flawedQueue) Theory([]float64) []model.Result {
	r := model.Result{Metric: "response_mean", Method: "formula", Kind: model.Exact,
		Value: queue.MG1Response(q.rate, q.service.Mean(), q.service.Moment(2))}
	switch q.flaw {
	case "exact value 3% high":
		r.Value *= 1.03
	case "exact value 3% low":
		r.Value *= 0.97
	case "lower bound too high":
		r.Kind, r.Value = model.LowerBound, 1.03*r.Value
	case "upper bound too low":
		r.Kind, r.Value = model.UpperBound, 0.97*r.Value
	case "saturation overstated":
		return nil
	}
	return []model.Result{r}
}

func (q flawedQueue) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(s dist.Streams) model.Replication {
		run := &flawedRun{
			gaps:  s.Times("gaps", q.arrivals, 1/(q.rate*q.arrivals.Mean())),
			tasks: s.Times("tasks", q.service, 1),
			mean:  q.service.Mean() * q.by("control off by 2%", 1.02),
		}
		if q.flaw == "state shared between runs" {
			for range q.starts.Add(1) % 7 {
				run.gaps.Next()
			}
		}
		return run
	})
}

type flawedRun struct {
	gaps, tasks    *dist.Sampler
	mean, response float64
}

func (r *flawedRun) Advance(jobs int, tally model.Tally) {
	for range jobs {
		task := r.tasks.Next()
		r.response = max(0, r.response-r.gaps.Next()) + task
		tally.Observe(0, r.response)
		tally.Control(0, task-r.mean)
	}
}

func TestSuiteFindsEachFlawAndNothingElse(t *testing.T) {
	suite := Suite{Seed: 1, Points: 4, Values: map[string][]string{"arrivals": {"exponential(mean=1)"}}}
	for flaw, want := range map[string][]Rule{
		"none":                      nil,
		"exact value 3% high":       {KindsHold},
		"exact value 3% low":        {KindsHold},
		"lower bound too high":      {KindsHold},
		"upper bound too low":       {KindsHold},
		"control off by 2%":         {ControlsUnbiased},
		"state shared between runs": {Deterministic},
		"overload not marked":       {StabilityMarked},
		"saturation overstated":     {StabilityMarked},
		"method not described":      {Described},
		"metric not described":      {Described},
		"parameter not described":   {Described},
	} {
		if testing.Short() && flaw != "exact value 3% high" {
			continue
		}
		t.Run(flaw, func(t *testing.T) {
			outcome, err := suite.Run(t.Context(), flawed{flaw, new(atomic.Int64)})
			if err != nil {
				t.Fatal(err)
			}
			var broken []Rule
			for _, v := range outcome.Violations {
				broken = append(broken, v.Rule)
			}
			if !slices.Equal(slices.Compact(broken), want) {
				t.Errorf("want the rules %v broken, got %+v", want, outcome.Violations)
			}
		})
	}
}
