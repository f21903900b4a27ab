package coordinator

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/toymodel"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/all"
	"github.com/forksweep/forksweep/results"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sweepOf reads space-separated overrides, with the toy model in a version.
func sweepOf(dir string, version int, overrides string) Sweep {
	models := must(model.NewRegistry(append(all.Models(), toymodel.Model{Version: version})...))
	return Sweep{Experiment: must(experiments.Load("", strings.Fields(overrides), models)), Dir: dir}
}

func runIn(t *testing.T, dir, overrides string) Progress {
	t.Helper()
	return must(Run(t.Context(), Options{Slots: 2}, sweepOf(dir, 1, overrides)))
}

func summaryBytes(dir string) []byte { return must(os.ReadFile(filepath.Join(dir, "summary.parquet"))) }

// fresh is the summary of an undisturbed run on one slot.
func fresh(t *testing.T, overrides string) []byte {
	dir := t.TempDir()
	must(Run(t.Context(), Options{Slots: 1}, sweepOf(dir, 1, overrides)))
	return summaryBytes(dir)
}

func sameAsFresh(t *testing.T, dir, overrides string) {
	t.Helper()
	if !bytes.Equal(summaryBytes(dir), fresh(t, overrides)) {
		t.Errorf("the summary differs from a fresh run's of %s", overrides)
	}
}

func rowsOf(dir string) (rows []results.Row) {
	summary := must(results.OpenSummary(dir))
	defer summary.Close()
	for row, err := range summary.Rows() {
		rows = append(rows, must(row, err))
	}
	return rows
}

const toySweep = "model=toy load=0.3,0.6,1.2 precision=1% quantiles=0.9"

func TestTheSummaryDoesNotDependOnSlots(t *testing.T) {
	want := fresh(t, toySweep)
	for _, slots := range []int{2, 32} {
		dir := t.TempDir()
		must(Run(t.Context(), Options{Slots: slots}, sweepOf(dir, 1, toySweep)))
		if !bytes.Equal(summaryBytes(dir), want) {
			t.Errorf("%d slots give another summary than one", slots)
		}
	}
}

func TestOnlyWhatIsMissingIsComputed(t *testing.T) {
	dir := t.TempDir()
	runIn(t, dir, toySweep)
	if again := runIn(t, dir, toySweep); again.TasksDone != 0 || again.JobsSimulated != 0 || again.Total().Reused != 2 {
		t.Errorf("a second run did %+v", again)
	}
	sameAsFresh(t, dir, toySweep)

	wider := strings.Replace(toySweep, "0.3,", "0.3,0.45,", 1)
	alone := runIn(t, t.TempDir(), "model=toy load=0.45 precision=1% quantiles=0.9")
	if extended := runIn(t, dir, wider); extended.JobsSimulated != alone.JobsSimulated || extended.Total().Reused != 2 {
		t.Errorf("one more value took %d jobs, and %d alone", extended.JobsSimulated, alone.JobsSimulated)
	}
	sameAsFresh(t, dir, wider)
}

func TestAFinalSummaryIsRewrittenOnlyWhereItMustBe(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "summary.parquet")
	runIn(t, dir, toySweep)
	want, first := summaryBytes(dir), must(os.Stat(path))
	if runIn(t, dir, toySweep); !os.SameFile(first, must(os.Stat(path))) {
		t.Error("it was rewritten for nothing")
	}
	for harm, do := range map[string]func() error{
		"another experiment": func() error { runIn(t, dir, toySweep+" confidence=90%"); return nil },
		"damage":             func() error { return os.WriteFile(path, bytes.ToUpper(want), 0o644) },
		"removal":            func() error { return os.Remove(path) },
	} {
		if err := do(); err != nil {
			t.Fatal(err)
		}
		if runIn(t, dir, toySweep); !bytes.Equal(summaryBytes(dir), want) {
			t.Errorf("it was not remade after %s", harm)
		}
	}
}

func TestPrecisionBuildsOnStoredWork(t *testing.T) {
	const loose, tight = "model=toy load=0.3,0.6 precision=1%", "model=toy load=0.3,0.6 precision=0.3%"
	dir := t.TempDir()
	first, second := runIn(t, dir, loose), runIn(t, dir, tight)
	if whole := runIn(t, t.TempDir(), tight); first.JobsSimulated+second.JobsSimulated != whole.JobsSimulated {
		t.Errorf("%d and then %d jobs, against %d at once", first.JobsSimulated, second.JobsSimulated, whole.JobsSimulated)
	}
	sameAsFresh(t, dir, tight)
	for _, overrides := range []string{loose, loose + " control_variates=false confidence=90%"} {
		if back := runIn(t, dir, overrides); back.JobsSimulated != 0 {
			t.Errorf("%s took %d more jobs", overrides, back.JobsSimulated)
		}
		sameAsFresh(t, dir, overrides)
	}
}

func TestWorkOfOtherSettingsIsKeptAndNotMixedIn(t *testing.T) {
	const base = "model=toy load=0.5 compute=simulation precision=3%"
	dir := t.TempDir()
	runIn(t, dir, base)
	for _, c := range []struct {
		version        int
		overrides, why string
	}{
		{1, " seed=2", "the seed was [1] and is [2]"},
		{2, "", "the model was version 1 and is 2"},
		{2, " warmup=10", "other points or settings"},
		{2, " common_random_numbers=true", "other points or settings"},
	} {
		var log bytes.Buffer
		p := must(Run(t.Context(), Options{Logger: hclog.New(&hclog.LoggerOptions{Output: &log})}, sweepOf(dir, c.version, base+c.overrides)))
		if p.Total().Reused != 0 || !strings.Contains(log.String(), c.why) {
			t.Errorf("%+v: reused %d, and said %s", c, p.Total().Reused, &log)
		}
	}
	if p := runIn(t, dir, base); p.TasksDone != 0 {
		t.Error("the first run's work was lost")
	}
}

func TestPointsShareWhatTheyHaveInCommon(t *testing.T) {
	dir := t.TempDir()
	shared := runIn(t, dir, "model=toy load=0.5 terms=1,2,3 precision=3%")
	if alone := runIn(t, t.TempDir(), "model=toy load=0.5 precision=3%"); shared.JobsSimulated != alone.JobsSimulated {
		t.Errorf("three points took %d jobs, and one %d", shared.JobsSimulated, alone.JobsSimulated)
	}
	rows := rowsOf(dir)
	if len(rows) != 9 || rows[0].Work != rows[6].Work || rows[0].Point == rows[6].Point || rows[2].Value != 1 || rows[8].Value != 1.75 {
		t.Errorf("got %+v", rows)
	}
}

func TestAnInterruptedRunResumes(t *testing.T) {
	const overrides = "model=toy load=0.1:0.8:0.1 precision=0.2%"
	if testing.Short() {
		t.Skip("needs a run long enough to interrupt")
	}
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	first, err := Run(ctx, Options{Slots: 1, Observe: func(p Progress) {
		if p.JobsSimulated > 0 {
			cancel()
		}
	}}, sweepOf(dir, 1, overrides))
	if !errors.Is(err, context.Canceled) || !bytes.Contains(summaryBytes(dir), []byte("pending")) {
		t.Fatalf("got %v, and no pending row", err)
	}
	second, whole := runIn(t, dir, overrides), runIn(t, t.TempDir(), overrides)
	if first.JobsSimulated+second.JobsSimulated != whole.JobsSimulated {
		t.Errorf("%d and then %d jobs, against %d at once", first.JobsSimulated, second.JobsSimulated, whole.JobsSimulated)
	}
	sameAsFresh(t, dir, overrides)
}

func TestADamagedPartIsComputedAgain(t *testing.T) {
	dir := t.TempDir()
	runIn(t, dir, toySweep)
	for _, pattern := range []string{"replications/part-000001-*", ".state/theory/part-*"} {
		if err := os.Truncate(must(filepath.Glob(filepath.Join(dir, pattern)))[0], 100); err != nil {
			t.Fatal(err)
		}
	}
	if p := runIn(t, dir, toySweep); p.JobsSimulated == 0 {
		t.Error("nothing was computed again")
	}
	sameAsFresh(t, dir, toySweep)
}

func TestAFailedPointLeavesTheRestAndIsTriedAgain(t *testing.T) {
	dir := t.TempDir()
	for range 2 {
		p := runIn(t, dir, "model=toy load=0.5 precision=3% fault=none,panic,theory-panic")
		if p.Total().Failed != 2 || p.Total().Done != 3 || p.TasksDone == 0 || len(p.Failures) != 2 {
			t.Fatalf("got %+v", p)
		}
	}
	var statuses []string
	for _, row := range rowsOf(dir) {
		statuses = append(statuses, row.Method+":"+string(row.Status))
		if row.Status == results.Failed && (!strings.Contains(row.Note, "was told to") || !math.IsNaN(row.Value)) {
			t.Errorf("got %+v", row)
		}
	}
	want := "simulation:ok formula:ok series:ok simulation:failed formula:ok series:ok simulation:ok theory:failed"
	if got := strings.Join(statuses, " "); got != want {
		t.Errorf("got %s", got)
	}
}

func TestNoValueIsGivenForAnUnstablePoint(t *testing.T) {
	for overrides, method := range map[string]string{"": "simulation", "compute=theory": "stability", "fault=unsure": "simulation"} {
		dir := t.TempDir()
		p := runIn(t, dir, "model=toy load=1.5 "+overrides)
		rows := rowsOf(dir)
		if len(rows) != 1 || rows[0].Method != method || rows[0].Status != results.Unstable || !math.IsNaN(rows[0].Value) || p.Total().Unstable != 1 {
			t.Errorf("%s: got %+v", overrides, rows)
		}
	}
}

func TestLimitsAreComputedOnceForAllLoads(t *testing.T) {
	dir := t.TempDir()
	const limits = "model=dag graph=a>b compute=heavy-traffic,light-traffic precision=5%"
	runIn(t, dir, limits+" load=0.2,0.5,1.1")
	loadFree, interpolated := map[string]int{}, 0
	for _, row := range rowsOf(dir) {
		if load := row.Params[len(row.Params)-3]; load.Type == results.Null {
			loadFree[row.Metric+" "+row.Method]++
		} else if row.Method == "interpolation-diffusion" {
			interpolated++
			if want := 2 / (1 - load.Float); math.Abs(row.Value/want-1) > 0.1 { // two M/M/1 queues in a row
				t.Errorf("at load %v, got %v, want about %v", load, row.Value, want)
			}
		}
	}
	if loadFree["heavy_traffic_limit diffusion"] != 1 || loadFree["light_traffic_slope two-job"] != 1 || interpolated != 2 {
		t.Errorf("load-free rows %v, and %d interpolated", loadFree, interpolated)
	}
	if p := runIn(t, dir, limits); p.TasksDone != 0 || p.Total().Points != 1 {
		t.Errorf("the limits alone took %+v", p)
	}
}

func TestAModelOfTheUsersGetsItsLimitByExtrapolation(t *testing.T) {
	dir := t.TempDir()
	runIn(t, dir, "model=toy compute=heavy-traffic precision=10%")
	rows := rowsOf(dir)
	if r := rows[0]; len(rows) != 1 || r.Method != "extrapolation" || r.Kind != "approximation" || math.Abs(r.Value-1) > 2*(r.High-r.Value) {
		t.Errorf("got %+v, want M/M/1's limit of 1", rows)
	}
}

func TestSweepsShareAPool(t *testing.T) {
	dirs, overrides := []string{t.TempDir(), t.TempDir()}, []string{toySweep, "model=forkjoin servers=2 load=0.5"}
	must(Run(t.Context(), Options{}, sweepOf(dirs[0], 1, overrides[0]), sweepOf(dirs[1], 1, overrides[1])))
	for i := range dirs {
		sameAsFresh(t, dirs[i], overrides[i])
	}
}

func TestPlanWritesNothingAndSeesStoredWork(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	before := must(Plan(t.Context(), sweepOf(dir, 1, toySweep), nil))
	if _, err := os.Stat(dir); err == nil || before.Points != 3 || before.Unstable != 1 || before.Reuse.New != 4 || before.CPU <= 0 {
		t.Errorf("got %+v; the directory: %v", before, err)
	}
	runIn(t, dir, toySweep)
	if after := must(Plan(t.Context(), sweepOf(dir, 1, toySweep), nil)); after.Stored != 2 || after.Reuse != (Reuse{Whole: 4}) || after.CPU != 0 {
		t.Errorf("got %+v", after)
	}
}
