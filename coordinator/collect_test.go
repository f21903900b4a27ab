package coordinator

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/internal/testkit/toymodel"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

// A handRun is a coordinator whose tasks the test computes and delivers as it pleases.
type handRun struct {
	*run
	t     *testing.T
	tasks []handTask
}

type handTask struct {
	id      uint64
	payload []byte
}

func newHandRun(t *testing.T, dir, overrides string, slots int) *handRun {
	return handRunOf(t, sweepOf(dir, 1, overrides), slots)
}

func handRunOf(t *testing.T, sw Sweep, slots int) *handRun {
	s, dir := must(survey(t.Context(), sw)), sw.Dir
	h := &handRun{t: t, run: newRun(Options{})}
	h.sweeps, h.slots = []*sweep{s}, slots
	h.submit = func(id uint64, payload []byte) { h.tasks = append(h.tasks, handTask{id, payload}) }
	s.store = must(results.OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.NewNullLogger()))
	t.Cleanup(func() { h.check(s.store.Close()) })
	h.check(errors.Join(s.recall(t.Context().Err), s.store.Begin(s.info(), s.Experiment.YAML(), nil)))
	return h
}

func (h *handRun) check(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h *handRun) compute(task handTask) (parts [][]byte) {
	h.check(engine.Execute(h.t.Context(), must(model.NewRegistry(toymodel.Model{Version: 1})), task.payload, nil,
		func(part []byte) error { parts = append(parts, part); return nil }))
	return parts
}

func (h *handRun) deliver(event broker.Event) {
	if event.Ack == nil {
		event.Ack = func() {}
	}
	h.check(h.collect(event))
}

// drive hands tasks to answer, in a seeded random order, until the run is finished.
func (h *handRun) drive(rng *rand.Rand, answer func(handTask)) {
	for turns := 0; !h.finished(); turns++ {
		if h.check(h.dispatch()); len(h.tasks) == 0 || turns > 10_000 {
			h.t.Fatalf("stuck after %d turns with %d tasks", turns, len(h.tasks))
		}
		i := rng.IntN(len(h.tasks))
		task := h.tasks[i]
		h.tasks = append(h.tasks[:i], h.tasks[i+1:]...)
		answer(task)
	}
	h.check(h.save(true))
}

func TestDisorderChangesNothing(t *testing.T) {
	want := fresh(t, toySweep)
	for seed := range uint64(3) {
		dir, rng := t.TempDir(), rand.New(rand.NewPCG(seed, 0))
		h := newHandRun(t, dir, toySweep, 20)
		var earlier [][]byte
		header := must(engine.DecodePart([]byte(`{"v":3}`)))
		header.Blocks = make([]engine.PackedBlock, 1)
		unasked := must(header.Encode())
		h.drive(rng, func(task handTask) {
			noise := append([][]byte{[]byte("junk"), []byte(`{"v":7}`), unasked}, earlier...)
			h.deliver(broker.Event{Task: task.id, Payload: noise[rng.IntN(len(noise))]})
			for _, part := range h.compute(task) {
				misfit := must(engine.DecodePart(part))
				for i := range misfit.Blocks {
					misfit.Blocks[i].Measures = append(make(engine.Floats, 24), misfit.Blocks[i].Measures...)
				}
				h.deliver(broker.Event{Task: task.id, Payload: must(misfit.Encode())})
				h.deliver(broker.Event{Task: task.id, Payload: part[:len(part)-2]})
				h.deliver(broker.Event{Task: task.id, Payload: part})
				h.deliver(broker.Event{Task: task.id, Payload: part})
				h.deliver(broker.Event{Task: task.id + 1e6, Payload: part, Failure: "of a task never sent"})
				earlier = append(earlier, part)
			}
			h.deliver(broker.Event{Task: task.id, Done: true})
			h.deliver(broker.Event{Task: task.id, Failure: "too late"})
		})
		if !bytes.Equal(summaryBytes(dir), want) {
			t.Errorf("seed %d gives another summary", seed)
		}
	}
}

func TestOnlyTheGuiltyPointOfADeadlyTaskFails(t *testing.T) {
	dir := t.TempDir()
	h := newHandRun(t, dir, "model=toy load=0.1:0.6:0.1 precision=5%", 1)
	bundled := false
	h.drive(rand.New(rand.NewPCG(1, 1)), func(task handTask) {
		if bytes.Contains(task.payload, []byte(`load=0.3\n`)) {
			bundled = bundled || len(h.inFlight[task.id]) > 1
			h.deliver(broker.Event{Task: task.id, Failure: "it killed its workers"})
			return
		}
		h.deliver(broker.Event{Task: task.id, Payload: h.compute(task)[0], Done: true})
	})
	for _, row := range rowsOf(dir) {
		if guilty := row.Params[3].Float == 0.3; guilty != (row.Status == results.Failed) || guilty != (row.Note == "it killed its workers") {
			t.Errorf("got %+v", row)
		}
	}
	if !bundled {
		t.Error("the guilty point never shared a task")
	}
}

func TestWorkThatIsNeverAnsweredFails(t *testing.T) {
	h := newHandRun(t, t.TempDir(), "model=toy load=0.5", 1)
	h.drive(rand.New(rand.NewPCG(1, 1)), func(task handTask) { h.deliver(broker.Event{Task: task.id, Done: true}) })
	if len(h.totals.Failures) != 2 {
		t.Errorf("got %+v", h.totals.Failures)
	}
}

func TestResultsAreOnTheDiskBeforeTheyAreAcknowledged(t *testing.T) {
	dir := t.TempDir()
	h := newHandRun(t, dir, "model=toy load=0.5 compute=simulation", 1)
	h.check(h.dispatch())
	storedAtAck := -1
	h.deliver(broker.Event{Task: h.tasks[0].id, Payload: h.compute(h.tasks[0])[0], Done: true, Ack: func() {
		storedAtAck = must(results.OpenStore(rundir.Access{Dir: dir}, hclog.NewNullLogger())).Len()
	}})
	if h.check(h.save(true)); storedAtAck != 1 {
		t.Errorf("%d work ids were stored at the acknowledgement", storedAtAck)
	}
}

func TestOneHardPointFillsACluster(t *testing.T) {
	const slots = 500
	h := newHandRun(t, t.TempDir(), "model=toy load=0.99 compute=simulation max_jobs=1e12 precision=0.1%", slots)
	if h.check(h.dispatch()); len(h.tasks) < slots*9/10 {
		t.Errorf("%d tasks for %d slots", len(h.tasks), slots)
	}
}

func TestALargeGridIsPublishedLazily(t *testing.T) {
	h := newHandRun(t, t.TempDir(), "model=toy load=0.0001:0.9:0.0001", 2)
	if h.check(h.dispatch()); len(h.tasks) > 6 || len(h.sweeps[0].active) > 2000 {
		t.Errorf("%d tasks and %d active work ids at the start", len(h.tasks), len(h.sweeps[0].active))
	}
}
