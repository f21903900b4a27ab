package broker

import (
	"fmt"
	"maps"
	"slices"
	"sync"
)

// An Event reports on a task. Parts come at least once: when a task is computed twice, those of
// both attempts may come. A task's last event has Done or Failure.
type Event struct {
	Task uint64
	// Payload is a part of the result, or nil. The event that has Done may carry one too.
	Payload []byte
	// Done says that every part of one attempt has now come.
	Done bool
	// Failure says why a worker refused the task, or how the task kills the process that runs it.
	Failure string
	// Ack lets the broker drop the message. Call it once the payload is stored.
	Ack func()
}

// A ledger is a run's own record of its unfinished tasks, against which the broker is checked.
type ledger struct {
	mu     sync.Mutex
	open   map[uint64]*openTask
	unsent []uint64
}

type openTask struct {
	message  []byte
	sent     bool
	missed   bool // at the last audit, the stream did not hold it
	attempts map[uint64]*attempt
}

type attempt struct {
	seen  map[uint32]bool
	parts int // known once the last has come
}

func (l *ledger) add(task uint64, message []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open[task] = &openTask{message: message}
	l.unsent = append(l.unsent, task)
}

// nextUnsent takes the next task to publish. If publishing fails, an audit queues it again.
func (l *ledger) nextUnsent() (task uint64, message []byte, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.unsent) > 0 {
		task, l.unsent = l.unsent[0], l.unsent[1:]
		if t := l.open[task]; t != nil && !t.sent {
			t.sent, t.missed = true, false
			return task, t.message, true
		}
	}
	return 0, nil, false
}

func (l *ledger) resendAll() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unsent = slices.Sorted(maps.Keys(l.open))
	for _, t := range l.open {
		t.sent = false
	}
}

// reconcile queues again the tasks that the stream has lacked at two audits in a row; after one, the
// result may still be on its way. It counts those, and the unfinished tasks that the stream holds.
func (l *ledger) reconcile(holds func(task uint64) bool) (held, lost int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for id, t := range l.open {
		switch {
		case !t.sent:
		case holds(id):
			t.missed = false
			held++
		case !t.missed:
			t.missed = true
		default:
			t.sent = false
			l.unsent = append(l.unsent, id)
			lost++
		}
	}
	return held, lost
}

// record enters a worker's message. isNew is false if it is late or a duplicate.
func (l *ledger) record(e envelope) (event Event, isNew bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	t := l.open[e.Task]
	if t == nil || e.Kind == kindTask {
		return Event{}, false
	}
	if e.Kind == kindFailure {
		delete(l.open, e.Task)
		cause := printable(string(e.payload), maxCause)
		if cause == "" {
			cause = fmt.Sprintf("worker %s gave up the task", e.Worker)
		}
		return Event{Task: e.Task, Failure: cause}, true
	}
	a := t.attempt(e.Attempt)
	if a.seen[e.Part] {
		return Event{}, false
	}
	a.seen[e.Part] = true
	if e.Kind == kindLast {
		a.parts = int(e.Part) + 1
	}
	done := a.complete()
	if done {
		delete(l.open, e.Task)
	}
	return Event{Task: e.Task, Payload: e.payload, Done: done}, true
}

const maxCause = 1000 // characters

func (t *openTask) attempt(id uint64) *attempt {
	if t.attempts == nil {
		t.attempts = make(map[uint64]*attempt, 1)
	}
	if t.attempts[id] == nil {
		t.attempts[id] = &attempt{seen: make(map[uint32]bool, 1)}
	}
	return t.attempts[id]
}

func (a *attempt) complete() bool {
	for part := range a.parts {
		if !a.seen[uint32(part)] {
			return false
		}
	}
	return a.parts > 0
}
