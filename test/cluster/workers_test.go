//go:build unix

package cluster

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

// redoLimit is the promise for the task of a worker that died or froze.
const redoLimit = 20 * time.Second

func TestSeparateWorkers(t *testing.T) {
	t.Parallel()
	r, url := listeningRun(t)
	r.awaitSaying("forksweep worker --nats " + url)
	first, second := busyWorker(t, url), busyWorker(t, url)
	first.gate.open()
	second.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}

// A task's second delivery runs in a sandbox, which is how the gates tell it from the others.
const redone = "arrived sandbox"

func TestKilledWorkersTaskIsRedoneInTime(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	victim, heir := busyWorker(t, url), startWorker(t, url, openGate(t))
	victim.kill()
	expectWithin(t, redoLimit, func() { heir.gate.await(redone) })
	r.expectSummary(undisturbed(t, sweep))
}

func TestFrozenWorkersTaskIsRedoneAndItsLateResultIgnored(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	sleeper, anchor := busyWorker(t, url), busyWorker(t, url) // the anchor keeps the run from ending
	heir := startWorker(t, url, openGate(t))
	sleeper.signal(syscall.SIGSTOP)
	expectWithin(t, redoLimit, func() { heir.gate.await(redone) })
	r.awaitSaying("a worker went silent")

	sleeper.gate.open()
	sleeper.signal(syscall.SIGCONT)
	sleeper.gate.await("passed")
	eventually(t, "the sleeper is back and idle", func() bool {
		busy := 0
		workers := r.progress().Workers
		for _, w := range workers {
			busy += w.Busy
		}
		return len(workers) == 3 && busy == 1
	})
	anchor.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}

func TestLongTaskIsNotRedone(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	plodder, idler := busyWorker(t, url), startWorker(t, url, openGate(t))
	time.Sleep(redoLimit + 5*time.Second)
	if !r.alive() || idler.gate.count(redone) > 0 {
		t.Fatal("the long task was given to another worker")
	}
	plodder.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}

func TestTerminatedWorkerHandsItsTaskBack(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	leaver, heir := busyWorker(t, url), startWorker(t, url, openGate(t))
	heir.gate.await("arrived")
	leaver.signal(syscall.SIGTERM)
	expectWithin(t, 8*time.Second, func() { heir.gate.await(redone) }) // a lease would end after 9 to 10
	leaver.expectExit(0)
	r.expectSummary(undisturbed(t, sweep))
}

func TestPreemptionsNeverFailATask(t *testing.T) {
	slow(t)
	oneTask := []string{"model=gated", "servers=2", "load=0.5", "compute=simulation", "replications=8", "jobs=1000"}
	address := loopback.Address(t)
	r := startRun(t, nil, oneTask, "--slots", "0", "--listen", address)
	for range 4 {
		busyWorker(t, address).kill()
		leaver := busyWorker(t, address)
		leaver.signal(syscall.SIGTERM)
		leaver.expectExit(0)
	}
	startWorker(t, address, openGate(t))
	r.expectSummary(undisturbed(t, oneTask))
}

func expectWithin(t *testing.T, limit time.Duration, wait func()) {
	t.Helper()
	started := time.Now()
	wait()
	if took := time.Since(started); took > limit {
		t.Errorf("it took %s, over %s", took, limit)
	} else {
		t.Logf("it took %s", took.Round(time.Millisecond))
	}
}

func TestWorkerOfAnotherVersionIsTurnedAway(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	stranger := startWorker(t, url, openGate(t), versionVariable+"=1")
	stranger.awaitSaying("the run needs version")
	r.awaitSaying("the run needs version")
	r.awaitSaying("no worker is present")
	startWorker(t, url, openGate(t))
	r.expectSummary(undisturbed(t, sweep))
	if stranger.gate.count("arrived") > 0 {
		t.Error("the stranger simulated")
	}
}

func TestMeasuredDataReachesARemoteWorker(t *testing.T) {
	slow(t)
	samples, random := []byte("ms\n"), rand.New(rand.NewPCG(1, 2))
	for range 1_100_000 {
		samples = fmt.Appendf(samples, "%.6f\n", 1+random.ExpFloat64())
	}
	folder := t.TempDir()
	data, file := filepath.Join(folder, "latencies.csv"), filepath.Join(folder, "measured.yaml")
	check(t, os.WriteFile(data, samples, 0o666))
	check(t, os.WriteFile(file, []byte("model: gated\nparams:\n  load: 0.5\n  service: empirical(file=latencies.csv, column=ms)\n"+
		"grid:\n  servers: [2, 3]\ncompute: [simulation]\n"), 0o666))
	want := undisturbed(t, []string{file})

	address := loopback.Address(t)
	broker := startBroker(t, address, t.TempDir())
	r := startRun(t, nil, []string{file}, "--slots", "0", "--nats", address)
	leaver := busyWorker(t, address)
	check(t, os.Remove(data))
	// The next worker needs the data again, from a broker that has lost it.
	broker.kill()
	leaver.kill()
	startBroker(t, address, t.TempDir())
	startWorker(t, address, openGate(t))
	r.expectSummary(want)
}

var poisoned = []string{"model=gated", fmt.Sprintf("servers=2,%d,%d,8", panickingServers, killingServers), "load=0.3", "compute=simulation", "precision=2%"}

func TestPoisonTaskFailsAloneAndIsTriedAgain(t *testing.T) {
	slow(t)
	address := loopback.Address(t)
	r := startRun(t, nil, poisoned, "--slots", "0", "--listen", address)
	var w gatedWorker
	deaths := -1
	eventually(t, "the run ends", func() bool {
		if w.process == nil || !w.alive() { // as a supervisor would
			w = startWorker(t, address, openGate(t), poisonVariable+"=1")
			deaths++
		}
		return !r.alive()
	})
	expectPoisonedRows(t, r)
	if deaths == 0 {
		t.Error("the poison killed no worker")
	}

	w.kill()
	r.resume()
	startWorker(t, address, openGate(t))
	r.expectSummary(undisturbed(t, poisoned))
}

func TestPoisonTaskKillsALocalRunOnlyOnce(t *testing.T) {
	slow(t)
	r := startRun(t, []string{poisonVariable + "=1"}, poisoned)
	r.expectExit(2) // Go's own code for a panic
	r.awaitSaying("panic: beyond recovery")
	for range 2 {
		r.resume()
		expectPoisonedRows(t, r)
	}
}

func expectPoisonedRows(t *testing.T, r *run) {
	t.Helper()
	r.expectExit(3)
	rows := export(t, r.dir)
	for text, want := range map[string]int{",ok,": 2, ",failed,": 2, "an ordinary panic": 1, "times in a row: panic: beyond recovery": 1} {
		if got := strings.Count(rows, text); got != want {
			t.Errorf("%q is in %d rows, want %d:\n%s", text, got, want, rows)
		}
	}
}
