//go:build unix

package cluster

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

func TestSmallRunOvertakesALargeOne(t *testing.T) {
	slow(t)
	small := []string{"model=forkjoin", "servers=2,3", "load=0.5", "precision=2%"} // no gate holds this model up
	address, store := loopback.Address(t), t.TempDir()
	startBroker(t, address, store)
	large := startRun(t, nil, longSweep, "--slots", "0", "--nats", address)
	w := busyWorker(t, address)
	late := startRun(t, nil, small, "--slots", "0", "--nats", address)
	eventually(t, "the small run sees the worker", func() bool { return len(late.progress().Workers) > 0 })
	for late.alive() && !late.progress().Finished && large.alive() {
		advance(t, w)
	}
	late.expectSummary(undisturbed(t, small))
	passed := w.gate.count("passed")
	w.gate.open()
	large.expectSummary(undisturbed(t, longSweep))
	if all := w.gate.count("passed"); passed > all/2 {
		t.Errorf("the small run waited for %d of the large one's %d simulations", passed, all)
	}
	expectNoStreams(t, store)
}

func TestAbandonedRunLeavesNothing(t *testing.T) {
	slow(t)
	address, store := loopback.Address(t), t.TempDir()
	startBroker(t, address, store)
	r := startRun(t, nil, sweep, "--slots", "0", "--nats", address)
	w := forksweep(t, newGate(t).env(), "worker", "--nats", address, "--slots", "1", "--idle-exit", "15s")
	eventually(t, "the worker is busy", func() bool {
		workers := r.progress().Workers
		return len(workers) == 1 && workers[0].Busy == 1
	})
	r.kill()
	w.expectExit(0)
	expectNoStreams(t, store)
}

func TestTerminatedRunLeavesNothingAndGoesOn(t *testing.T) {
	slow(t)
	address, store := loopback.Address(t), t.TempDir()
	startBroker(t, address, store)
	r := startRun(t, nil, sweep, "--slots", "0", "--nats", address)
	w := busyWorker(t, address)
	r.signal(syscall.SIGTERM)
	r.expectExit(128 + int(syscall.SIGTERM))
	r.expectSaid("run the same command to go on")
	expectNoStreams(t, store)
	r.resume()
	w.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}

func TestWorkerGivesUpOnABrokerThatNeverComes(t *testing.T) {
	t.Parallel()
	w := forksweep(t, nil, "worker", "--nats", loopback.Address(t), "--idle-exit", "300ms")
	w.expectExit(1)
	w.expectSaid("no broker answered", "--idle-exit")
}

func TestOneHardPointFillsTheCluster(t *testing.T) {
	slow(t)
	const slots = 40
	address, g := loopback.Address(t), newGate(t)
	w := forksweep(t, g.env(), "worker", "--nats", address, "--slots", fmt.Sprint(slots))
	startRun(t, nil, []string{"model=gated", "servers=16", "load=0.98", "precision=0.01%", "compute=simulation"}, "--slots", "0", "--listen", address)
	for finished := range 5 {
		eventually(t, "every slot simulates", func() bool { return g.count("arrived") >= slots+finished })
		g.letOnePass()
	}
	w.kill()
}

func TestAnotherEngineIsRefusedOnBothSides(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	w := busyWorker(t, url)
	conn, err := broker.Open(t.Context(), broker.Options{URL: url})
	check(t, err)
	defer conn.Close()
	ancient := broker.Versions{Engine: "0.0"}

	oldWorker, err := conn.Join(1, ancient)
	check(t, err)
	defer oldWorker.Close()
	r.awaitSaying(`of the engine and the worker has \"0.0\"`)

	oldRun, err := conn.OpenRun(t.Context(), broker.RunInfo{Name: "old", Versions: ancient})
	check(t, err)
	defer oldRun.Close()
	w.awaitSaying(`the run needs version \"0.0\" of the engine`)
	w.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}
