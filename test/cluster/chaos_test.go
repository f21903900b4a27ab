//go:build unix

package cluster

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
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
	address, store := loopback.Address(t), t.TempDir()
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
	slow(t)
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

// TestStrayMessagesChangeNothing repeats the traffic of two runs on its own broker: late, damaged,
// cut short, and on the other run's subjects.
func TestStrayMessagesChangeNothing(t *testing.T) {
	slow(t)
	address := loopback.Address(t)
	startBroker(t, address, t.TempDir())
	echo, err := nats.Connect(address, nats.NoEcho(), nats.Timeout(patience))
	check(t, err)
	defer echo.Close()
	random := rand.New(rand.NewPCG(3, 4))
	var heard []*nats.Msg
	_, err = echo.Subscribe("forksweep.*.>", func(message *nats.Msg) {
		if len(message.Data) == 0 || message.Data[0] == '{' { // of workers' presence, not of tasks
			return
		}
		heard = append(heard, message)
		earlier, damaged := heard[random.IntN(len(heard))], slices.Clone(message.Data)
		damaged[random.IntN(len(damaged))] ^= 1 << random.IntN(8)
		for _, data := range [][]byte{damaged, message.Data[:len(damaged)/2], message.Data, earlier.Data} {
			_ = echo.Publish(message.Subject, data) // the logs show that they arrive
		}
	})
	check(t, err)
	check(t, echo.Flush())

	other := append([]string{"seed=2"}, sweep...)
	first, second := startRun(t, nil, sweep, "--slots", "0", "--nats", address), startRun(t, nil, other, "--slots", "0", "--nats", address)
	w := busyWorker(t, address)
	eventually(t, "both runs have the worker", func() bool { return len(first.progress().Workers)+len(second.progress().Workers) == 2 })
	w.gate.open()
	first.expectSummary(undisturbed(t, sweep))
	second.expectSummary(undisturbed(t, other))
	first.expectSaid("dropped a message among the results")
	w.expectSaid("dropped a message among the tasks")
}
