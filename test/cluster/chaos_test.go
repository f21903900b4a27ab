//go:build unix

package cluster

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

var chaosSeeds = flag.Uint64("seeds", 2, "how many sequences of faults to try")

// longSweep has more simulations than a sequence of faults lets pass.
var longSweep = []string{"model=gated", "servers=2,3,4", "load=0.1:0.5:0.05", "seed=1:8:1", "precision=2%"}

func TestAnyProcessMayDie(t *testing.T) {
	slow(t)
	for seed := range *chaosSeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			chaos(t, rand.New(rand.NewPCG(seed, 0)))
		})
	}
}

func chaos(t *testing.T, random *rand.Rand) {
	address, store := freeAddress(t), t.TempDir()
	r := startRun(t, nil, longSweep, "--slots", "0", "--nats", address)
	workers := []gatedWorker{startWorker(t, address, newGate(t)), startWorker(t, address, newGate(t))}
	r.awaitSaying("waiting for the broker")
	broker := startBroker(t, address, store)

	var frozen []gatedWorker
	replaceWorker := func() gatedWorker {
		i := random.IntN(len(workers))
		old := workers[i]
		workers[i] = startWorker(t, address, newGate(t))
		return old
	}
	faults := []struct {
		name   string
		strike func()
	}{
		{"kill a worker", func() { replaceWorker().kill() }},
		{"freeze a worker", func() {
			frozen = append(frozen, replaceWorker())
			frozen[len(frozen)-1].signal(syscall.SIGSTOP)
		}},
		{"kill the coordinator", func() { r.kill(); r.resume() }},
		{"kill the broker", func() { broker.kill(); broker = startBroker(t, address, store) }},
		{"wipe the broker", func() {
			broker.kill()
			store = t.TempDir()
			broker = startBroker(t, address, store)
		}},
	}
	for _, i := range random.Perm(2 * len(faults)) {
		for range 1 + random.IntN(3) {
			advance(t, workers...)
		}
		// Let results be in flight, or half stored, when the fault comes.
		for _, w := range workers {
			w.gate.letOnePass()
		}
		time.Sleep(time.Duration(random.Int64N(int64(3 * poll))))
		if !r.alive() || r.progress().Finished {
			t.Fatal("the run ended before the faults did")
		}
		fault := faults[i%len(faults)]
		t.Log(fault.name)
		fault.strike()
	}
	advance(t, workers...)
	for _, w := range append(workers, frozen...) {
		w.gate.open()
		w.signal(syscall.SIGCONT)
	}
	r.expectSummary(undisturbed(t, longSweep))
	expectNoStreams(t, store)
}

func expectNoStreams(t *testing.T, store string) {
	t.Helper()
	if !exists(filepath.Join(store, "jetstream")) {
		t.Fatalf("%s is not a broker's store", store)
	}
	eventually(t, "the broker's store is empty", func() bool {
		streams, _ := filepath.Glob(filepath.Join(store, "jetstream", "*", "streams", "*forksweep*"))
		return len(streams) == 0
	})
}

func TestKilledCoordinatorResumesWithoutWaitingForLeases(t *testing.T) {
	t.Parallel()
	r, url := listeningRun(t)
	w := busyWorker(t, url)
	r.kill()
	r.resume()
	// The worker's only slot is still stuck in the task of the killed run.
	expectWithin(t, 8*time.Second, func() {
		eventually(t, "the worker takes up the new run", func() bool { return w.gate.count("arrived") > 1 })
	})
	w.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}
