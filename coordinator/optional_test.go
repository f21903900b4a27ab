package coordinator

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

func rowTexts(dir string) (texts []string) {
	for _, r := range rowsOf(dir) {
		texts = append(texts, fmt.Sprint(r.Point, " ", r.Metric, " ", r.Method, " ", r.Status, " ", r.Work, r.Value, r.Low, r.High, r.JobsSimulated))
	}
	return texts
}

func TestAnOptionalMetricChangesNoOtherRow(t *testing.T) {
	const base = "model=forkjoin servers=2 load=0.5,1.2 precision=5% quantiles=0.9"
	dir := t.TempDir()
	runIn(t, dir, base)
	before := rowTexts(dir)
	for _, metrics := range []string{" metrics=response_sd", " metrics=jobs_mean,response_sd"} {
		runIn(t, dir, base+metrics)
		after := rowTexts(dir)
		// A simulated and an exact row at the stable point, and a simulated one at the other.
		if len(after) != len(before)+3 || slices.ContainsFunc(before, func(row string) bool { return !slices.Contains(after, row) }) {
			t.Fatalf("with%s the rows are\n%s\nand they were\n%s", metrics, strings.Join(after, "\n"), strings.Join(before, "\n"))
		}
		if again := runIn(t, dir, base+metrics); again.TasksDone != 0 {
			t.Errorf("a second run did %+v", again)
		}
		sameAsFresh(t, dir, base+metrics)
		before = after
	}
}

func TestTheoryAloneMarksOptionalMetricsWithoutAValue(t *testing.T) {
	dir := t.TempDir()
	runIn(t, dir, "model=forkjoin servers=1 load=0.5 service=pareto(shape=2.5) compute=theory metrics=response_sd,wait_mean")
	got := map[string]results.Status{}
	for _, row := range rowsOf(dir) {
		got[row.Metric+" "+row.Method] = row.Status
	}
	if len(got) != 3 || got["response_sd stability"] != "infinite" || got["wait_mean moments"] != results.OK {
		t.Errorf("the rows are %v", got)
	}
}

// coin is a user's model, which measures uniform numbers, or on request their squares.
type coin struct{ squares bool }

func (coin) Describe() model.Description {
	return model.Description{Name: "coin", Version: 1, OptionalMetrics: []model.Doc{{Name: "square_mean"}}}
}
func (coin) New(model.Params) (model.System, error) { return coin{}, nil }
func (coin) Measure(string) model.System            { return coin{squares: true} }

func (c coin) Plan() model.Plan {
	name := map[bool]string{false: "value_mean", true: "square_mean"}[c.squares]
	return model.Plan{Independent: true, Metrics: []model.Metric{{Name: name, Stability: model.Stable}}}
}

func (c coin) Start(streams []dist.Streams) model.Replications {
	return model.Separately(streams, func(s dist.Streams) model.Replication { return tosses{c, s.Uniforms("toss")} })
}

type tosses struct {
	coin
	*dist.Sampler
}

func (r tosses) Advance(jobs int, tally model.Tally) {
	for range jobs {
		x := r.Next()
		if r.squares {
			x *= x
		}
		tally.Observe(0, x)
	}
}

func TestAUsersModelOffersAnOptionalMetric(t *testing.T) {
	dir := t.TempDir()
	e := must(experiments.Load("", []string{"model=coin", "metrics=square_mean"}, must(model.NewRegistry(coin{}))))
	must(Run(t.Context(), Options{Slots: 1}, Sweep{Experiment: e, Dir: dir}))
	rows := rowsOf(dir)
	if len(rows) != 2 || rows[1].Metric != "square_mean" || rows[1].Method != "simulation" || math.Abs(rows[1].Value-1.0/3) > rows[1].High-rows[1].Low {
		t.Errorf("the rows are %+v", rows)
	}
}
