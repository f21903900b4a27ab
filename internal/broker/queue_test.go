package broker

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestLocalRunOpensNoPortAndWaitsForNoTimer(t *testing.T) {
	t.Parallel()
	for _, workerFirst := range []bool{true, false} {
		conn := open(t, Options{timing: patientTiming})
		if conn.embedded.server.Addr() != nil || conn.JoinCommand() != "" {
			t.Fatal("a local broker is reachable from outside")
		}
		if workerFirst {
			echoAll(t, join(t, conn, 1))
		}
		run := openRun(t, conn, nil)
		if !workerFirst {
			echoAll(t, join(t, conn, 1))
		}
		for round := range uint64(20) {
			run.Submit(round, []byte("round"))
			expectDone(t, run, round, "round")
		}
		run.Close()
		if left := streams(t, conn); len(left) > 0 {
			t.Errorf("a closed run left %v", left)
		}
	}
}

func TestDoneComesAfterAllParts(t *testing.T) {
	t.Parallel()
	conn := open(t, Options{})
	run := openRun(t, conn, nil)
	run.Submit(7, []byte("task"))
	task := next(t, join(t, conn, 1))
	part := make([]byte, maxPayload)
	for i := range 3 {
		part[0] = byte(i) // the caller may reuse its buffer
		if err := task.Emit(part); err != nil {
			t.Fatal(err)
		}
	}
	if err := task.Emit(make([]byte, maxPayload+1)); !errors.Is(err, ErrPartTooLarge) {
		t.Errorf("an oversized part gave %v", err)
	}
	if err := task.Finish(); err != nil {
		t.Fatal(err)
	}
	for i := range 3 {
		if e := event(t, run); len(e.Payload) != maxPayload || e.Payload[0] != byte(i) || e.Done != (i == 2) {
			t.Fatalf("part %d: %d bytes, done %t", i, len(e.Payload), e.Done)
		}
	}
	run.Submit(8, make([]byte, maxPayload+1))
	if e := event(t, run); e.Task != 8 || !strings.Contains(e.Failure, "bytes") {
		t.Errorf("an oversized task gave %+v", e)
	}
}

func TestWorkerTakesOneTaskForEachFreeSlot(t *testing.T) {
	t.Parallel()
	broker := listen(t)
	run := openRun(t, broker, nil)
	for id := range uint64(10) {
		run.Submit(id, []byte{byte(id)})
	}
	next(t, join(t, dial(t, broker), 1))
	other := join(t, dial(t, broker), 9)
	for id := 1; id < 10; id++ {
		if task := next(t, other); task.Payload[0] != byte(id) || task.Suspect {
			t.Fatalf("got task %d (delivered before: %t), want %d at its first delivery", task.Payload[0], task.Suspect, id)
		}
	}
	eventually(t, "both workers report their busy slots", func() bool {
		workers := run.Workers()
		return len(workers) == 2 && workers[0].Busy+workers[1].Busy == 10
	})
}

func TestSmallRunIsNotStarved(t *testing.T) {
	t.Parallel()
	conn := open(t, Options{timing: patientTiming})
	large, small := openRun(t, conn, nil), openRun(t, conn, nil)
	for id := range uint64(500) {
		large.Submit(id, []byte("large"))
	}
	for id := range uint64(4) {
		small.Submit(id, []byte("small"))
	}
	for run, want := range map[*Run]uint64{large: 500, small: 4} {
		eventually(t, "the tasks are queued", func() bool {
			tasks, err := conn.js.Consumer(t.Context(), run.id.stream(), epoch(1).taskConsumer())
			return err == nil && tasks.CachedInfo().NumPending == want
		})
	}
	queue := join(t, conn, 12)
	eventually(t, "the worker knows both runs", func() bool { return len(large.Workers())+len(small.Workers()) == 2 })
	held := map[string]int{}
	take := func(slots int) {
		for range slots {
			held[string(next(t, queue).Payload)]++
		}
	}
	if take(8); held["small"] != 4 {
		t.Errorf("8 slots went to %v, want half to each", held)
	}
	if take(4); held["large"] != 8 {
		t.Errorf("12 slots went to %v, want the spare ones to the large run", held)
	}
}

func TestOneSlotSharesItsTime(t *testing.T) {
	t.Parallel()
	conn := open(t, Options{})
	slow, fast := openRun(t, conn, nil), openRun(t, conn, nil)
	for id := range uint64(100) {
		slow.Submit(id, []byte{5})
		fast.Submit(id, []byte{1})
	}
	queue := join(t, conn, 1)
	eventually(t, "the worker knows both runs", func() bool { return len(slow.Workers())+len(fast.Workers()) == 2 })
	minutes := map[byte]int{}
	for range 60 {
		task := next(t, queue)
		length := task.Payload[0]
		queue.mu.Lock()
		task.started = task.started.Add(-time.Duration(length) * time.Minute)
		queue.mu.Unlock()
		minutes[length] += int(length)
		echo(t, task)
	}
	if gap := minutes[5] - minutes[1]; gap < -10 || gap > 10 {
		t.Errorf("the slot's minutes went to %v, want equal shares", minutes)
	}
}

func TestWorkerOfAnotherVersionGetsNoTask(t *testing.T) {
	t.Parallel()
	for want, versions := range map[string]Versions{
		`needs version 3 of model "queue" and the worker has version 2`: {"1.2", map[string]int{"queue": 2}},
		`needs version "1.2" of the engine and the worker has "1.3"`:    {"1.3", testVersions.Models},
		`has no model "queue"`: {"1.2", map[string]int{"other": 3}},
	} {
		var workerLog logBuffer
		broker := listen(t)
		run := openRun(t, broker, nil)
		run.Submit(1, []byte("task"))
		queue, err := open(t, Options{URL: broker.Address(), Logger: workerLog.logger()}).Join(1, versions)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(queue.Close)
		eventually(t, "the run has the refusal", func() bool {
			workers := run.Workers()
			return len(workers) == 1 && strings.Contains(workers[0].Refusal, want)
		})
		eventually(t, "the worker logs it", func() bool { return workerLog.has("refusing a run") })
		expectNoTask(t, queue, quickTiming.pull)
	}
}

func TestFailureMakesTheRunSuspect(t *testing.T) {
	t.Parallel()
	conn := open(t, Options{})
	run, queue := openRun(t, conn, nil), join(t, conn, 1)
	run.Submit(1, []byte("bundle"))
	if err := next(t, queue).Fail("stack\x1b[2J overflow"); err != nil {
		t.Fatal(err)
	}
	if e := event(t, run); e.Failure != "stack [2J overflow" || e.Done {
		t.Fatalf("got %+v", e)
	}
	eventually(t, "the worker is warned", func() bool {
		queue.mu.Lock()
		defer queue.mu.Unlock()
		return queue.runs[run.id].suspect
	})
	run.Submit(2, []byte("piece"))
	if task := next(t, queue); string(task.Payload) != "piece" || !task.Suspect {
		t.Errorf("got task %q, suspect %t", task.Payload, task.Suspect)
	}
}

func TestDataTravelsOnceAndLeavesWithTheRun(t *testing.T) {
	t.Parallel()
	samples := make([]byte, 9<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(samples)
	broker := listen(t)
	run := openRun(t, dial(t, broker), map[string][]byte{"abc123": samples})
	run.Submit(1, []byte("task"))
	worker := dial(t, broker)
	task := next(t, join(t, worker, 1))
	for range 3 {
		if got, err := task.Fetch("abc123"); err != nil || !bytes.Equal(got, samples) {
			t.Fatalf("fetched %d bytes: %v", len(got), err)
		}
	}
	if received := worker.nats.Stats().InBytes; received > uint64(len(samples))*3/2 {
		t.Errorf("the worker received %d bytes for a data set of %d", received, len(samples))
	}
	if _, err := task.Fetch("../other"); !errors.Is(err, ErrNoSuchData) {
		t.Errorf("an unknown hash gave %v", err)
	}
	run.Close()
	if left := streams(t, broker); len(left) > 0 {
		t.Errorf("a closed run left %v", left)
	}
	eventually(t, "the task is cancelled", func() bool { return task.Context().Err() != nil })
}

// JetStream's defaults stop at 1,000 tasks in progress.
func TestClusterOutgrowsJetStreamsDefaults(t *testing.T) {
	t.Parallel()
	const slots = 1100
	conn := open(t, Options{timing: patientTiming})
	run, queue := openRun(t, conn, nil), join(t, conn, slots)
	// Slots that wait before the run is found would share fewer, larger pulls.
	eventually(t, "the worker has found the run", func() bool {
		queue.mu.Lock()
		defer queue.mu.Unlock()
		return len(queue.leastServedFirst()) == 1
	})
	started := make(chan struct{}, slots)
	for range slots {
		go func() {
			if _, err := queue.Next(t.Context()); err == nil {
				started <- struct{}{}
			}
		}()
	}
	eventually(t, "all slots wait, with a few pulls between them", func() bool {
		tasks, err := conn.js.Consumer(t.Context(), run.id.stream(), epoch(1).taskConsumer())
		queue.mu.Lock()
		defer queue.mu.Unlock()
		return err == nil && len(queue.waiting) == slots && tasks.CachedInfo().NumWaiting == maxPulls
	})
	for id := range uint64(slots) {
		run.Submit(id, fmt.Append(nil, id))
	}
	eventually(t, "all slots are busy", func() bool { return len(started) == slots })
}

func BenchmarkLocalTask(b *testing.B) {
	conn := open(b, Options{timing: defaultTiming})
	run := openRun(b, conn, nil)
	echoAll(b, join(b, conn, 1))
	payload := make([]byte, 1000)
	for id := uint64(0); b.Loop(); id++ {
		run.Submit(id, payload)
		(<-run.Events()).Ack()
	}
}

func BenchmarkLocalStartAndStop(b *testing.B) {
	for b.Loop() {
		conn := open(b, Options{timing: defaultTiming})
		run, queue := openRun(b, conn, nil), join(b, conn, 1)
		run.Submit(1, []byte("task"))
		echo(b, next(b, queue))
		expectDone(b, run, 1, "task")
		queue.Close()
		run.Close()
		conn.Close()
	}
}
