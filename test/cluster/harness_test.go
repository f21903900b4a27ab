//go:build unix

package cluster

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/internal/rundir/progress"
	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

const (
	poll     = 25 * time.Millisecond
	patience = 3 * time.Minute
)

// sweep needs several rounds at most points, and has theory, control variates and quantiles.
var sweep = []string{"model=gated", "servers=2,3,4", "load=0.1:0.6:0.05", "precision=1%", "quantiles=0.9"}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes, and waits for leases and elections")
	}
	t.Parallel()
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(poll) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A gate holds up the simulations of the processes that are given its env. See passGate.
type gate struct {
	t      *testing.T
	folder string
}

func newGate(t *testing.T) gate { return gate{t, t.TempDir()} }

func openGate(t *testing.T) gate {
	g := newGate(t)
	g.open()
	return g
}

func (g gate) env() []string { return []string{gateVariable + "=" + g.folder} }
func (g gate) open()         { check(g.t, os.WriteFile(filepath.Join(g.folder, "open"), nil, 0o666)) }
func (g gate) letOnePass()   { check(g.t, os.WriteFile(filepath.Join(g.folder, "ticket"), nil, 0o666)) }

func (g gate) count(event string) int {
	log, _ := os.ReadFile(filepath.Join(g.folder, "log"))
	return bytes.Count(log, []byte(event))
}

func (g gate) await(event string) {
	g.t.Helper()
	eventually(g.t, "a gate logs "+strconv.Quote(event), func() bool { return g.count(event) > 0 })
}

// A gatedWorker has one slot and a gate of its own.
type gatedWorker struct {
	*process
	gate gate
}

func startWorker(t *testing.T, url string, g gate, env ...string) gatedWorker {
	t.Helper()
	return gatedWorker{forksweep(t, append(g.env(), env...), "worker", "--nats", url, "--slots", "1"), g}
}

// busyWorker returns once the new worker is stuck in a task.
func busyWorker(t *testing.T, url string) gatedWorker {
	t.Helper()
	w := startWorker(t, url, newGate(t))
	w.gate.await("arrived")
	return w
}

func startBroker(t *testing.T, address, store string, env ...string) *process {
	t.Helper()
	p := forksweep(t, env, "broker", "--listen", address, "--store", store)
	p.awaitSaying("The broker is at")
	return p
}

// A run is a coordinator and its directory.
type run struct {
	*process
	dir       string
	env, args []string
}

func startRun(t *testing.T, env, experiment []string, flags ...string) *run {
	t.Helper()
	return startRunIn(t, filepath.Join(t.TempDir(), "run"), env, experiment, flags...)
}

func startRunIn(t *testing.T, dir string, env, experiment []string, flags ...string) *run {
	t.Helper()
	r := &run{dir: dir, env: env}
	r.args = slices.Concat([]string{"run", "--out", r.dir}, flags, experiment)
	r.process = forksweep(t, env, r.args...)
	return r
}

// listeningRun starts a coordinator of sweep that only remote workers compute for.
func listeningRun(t *testing.T, env ...string) (r *run, url string) {
	t.Helper()
	address := loopback.Address(t)
	return startRun(t, env, sweep, "--slots", "0", "--listen", address), "nats://" + address
}

func (r *run) resume() { r.process = forksweep(r.t, r.env, r.args...) }

func (r *run) progress() progress.Snapshot {
	snapshot, _ := rundir.ReadProgress(r.dir) // zero until the first is written
	return snapshot
}

func (r *run) expectSummary(want []byte) {
	r.t.Helper()
	r.expectExit(0)
	expectSummaryIn(r.t, r.dir, want)
}

func expectSummaryIn(t *testing.T, dir string, want []byte) {
	t.Helper()
	if !bytes.Equal(summaryIn(t, dir), want) {
		t.Fatalf("the summary differs from an undisturbed run's; it is\n%s", export(t, dir))
	}
}

func summaryIn(t *testing.T, dir string) []byte {
	t.Helper()
	summary, err := os.ReadFile(filepath.Join(dir, "summary.parquet"))
	check(t, err)
	return summary
}

func export(t *testing.T, dir string) string {
	t.Helper()
	p := forksweep(t, nil, "export", dir, "--format", "csv")
	p.expectExit(0)
	return p.said()
}

var references struct {
	sync.Mutex
	summaries map[string][]byte
}

// undisturbed is the summary file of a quiet local run.
func undisturbed(t *testing.T, experiment []string) []byte {
	t.Helper()
	references.Lock()
	defer references.Unlock()
	key := strings.Join(experiment, " ")
	if references.summaries[key] == nil {
		r := startRun(t, nil, experiment)
		r.expectExit(0)
		if rows := export(t, r.dir); !strings.Contains(rows, ",simulation,") || strings.Contains(rows, ",pending,") {
			t.Fatalf("the undisturbed run has no simulations to compare:\n%s", rows)
		}
		if references.summaries == nil {
			references.summaries = map[string][]byte{}
		}
		references.summaries[key] = summaryIn(t, r.dir)
	}
	return references.summaries[key]
}

// advance lets simulations pass, one at a time, until each worker has begun another.
func advance(t *testing.T, workers ...gatedWorker) {
	t.Helper()
	for _, w := range workers {
		before := w.gate.count("arrived")
		eventually(t, "a worker begins another simulation", func() bool {
			if w.gate.count("arrived") > before {
				return true
			}
			w.gate.letOnePass()
			return false
		})
		_ = os.Remove(filepath.Join(w.gate.folder, "ticket")) // it may have been taken
	}
}
