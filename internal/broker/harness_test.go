package broker

import (
	"bytes"
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
)

var quickTiming = timing{
	heartbeat: 100 * time.Millisecond,
	lease:     1500 * time.Millisecond,
	pull:      500 * time.Millisecond,
	audit:     200 * time.Millisecond,
	cleanup:   300 * time.Millisecond,
	retry:     25 * time.Millisecond,
	request:   5 * time.Second,
	ping:      4 * time.Second,
	closing:   5 * time.Second,
}

// patientTiming never repeats or retries anything, so what works under it waited for no timer.
var patientTiming = timing{
	heartbeat: time.Hour, lease: time.Hour, pull: time.Hour, audit: time.Hour, cleanup: time.Hour,
	retry: time.Hour, request: time.Hour, ping: time.Hour, closing: time.Hour,
}

var testVersions = Versions{Engine: "1.2", Models: map[string]int{"queue": 3}}

const patience = 30 * time.Second

func open(t testing.TB, o Options) *Conn {
	t.Helper()
	if o.timing == (timing{}) {
		o.timing = quickTiming
	}
	conn, err := Open(bounded(t), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

func listen(t testing.TB) *Conn { return open(t, Options{Listen: "127.0.0.1:0"}) }

func dial(t testing.TB, broker *Conn) *Conn {
	return open(t, Options{URL: broker.Address(), timing: broker.timing})
}

func bounded(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func openRun(t testing.TB, conn *Conn, data map[string][]byte) *Run {
	t.Helper()
	run, err := conn.OpenRun(bounded(t), RunInfo{Name: t.Name(), Versions: testVersions, Data: data})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(run.Close)
	return run
}

func join(t testing.TB, conn *Conn, slots int) *Queue {
	t.Helper()
	queue, err := conn.Join(slots, testVersions)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(queue.Close)
	return queue
}

func next(t testing.TB, queue *Queue) *Task {
	t.Helper()
	task, err := queue.Next(bounded(t))
	if err != nil {
		t.Fatalf("no task came: %v", err)
	}
	return task
}

func expectNoTask(t *testing.T, queue *Queue, during time.Duration) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), during)
	defer cancel()
	if task, err := queue.Next(ctx); err == nil {
		t.Fatalf("got task %q, want none", task.Payload)
	}
}

// echo answers a task with its own payload.
func echo(t testing.TB, task *Task) {
	t.Helper()
	if err := task.Emit(task.Payload); err != nil {
		t.Fatal(err)
	}
	if err := task.Finish(); err != nil {
		t.Fatal(err)
	}
}

// echoAll keeps a slot answering until the test ends.
func echoAll(t testing.TB, queue *Queue) {
	go func() {
		for {
			task, err := queue.Next(t.Context())
			if err != nil {
				return
			}
			if task.Emit(task.Payload) == nil {
				_ = task.Finish()
			}
		}
	}()
}

func event(t testing.TB, run *Run) Event {
	t.Helper()
	select {
	case e := <-run.Events():
		e.Ack()
		return e
	case <-time.After(patience):
		t.Fatal("no event came")
		return Event{}
	}
}

func expectDone(t testing.TB, run *Run, task uint64, payload string) {
	t.Helper()
	if e := event(t, run); e.Task != task || !e.Done || string(e.Payload) != payload || e.Failure != "" {
		t.Fatalf("got %+v, want task %d done with %q", e, task, payload)
	}
}

func eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

func streams(t testing.TB, conn *Conn) []string {
	t.Helper()
	var names []string
	list := conn.js.StreamNames(bounded(t))
	for name := range list.Name() {
		names = append(names, name)
	}
	if list.Err() != nil {
		t.Fatal(list.Err())
	}
	return names
}

// kill drops a connection with no farewell.
func kill(conn *Conn) { conn.nats.Close() }

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) has(text string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Contains(b.text.String(), text)
}

func (b *logBuffer) logger() hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Output: b, Level: hclog.Trace})
}
