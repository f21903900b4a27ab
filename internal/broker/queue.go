package broker

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// A Queue is a worker's end of the work queues of all runs on the broker.
type Queue struct {
	conn  *Conn
	id    workerID
	host  string
	slots int
	has   Versions

	life          context.Context
	end           context.CancelFunc
	background    sync.WaitGroup
	inbox         string
	subscriptions []*nats.Subscription

	mu      sync.Mutex
	runs    map[runID]*source
	waiting []chan *Task // free slots, in order of arrival
	held    map[*Task]bool
	stopped bool // no more pulls start
	pulls   sync.WaitGroup
}

// A source is a run as a worker sees it. The Queue's lock guards what changes.
type source struct {
	id      runID
	name    string
	refusal string
	data    map[string]func() ([]byte, error)
	life    context.Context
	end     context.CancelCauseFunc

	suspect bool
	silence int // beats
	line    *line
	busy    int           // slots
	served  time.Duration // slot time spent on the run
}

// errRunOver is the cause of a task's cancellation when nobody waits for its result any more.
var errRunOver = errors.New("the run is over")

// Join offers so many slots to every run that needs no other versions than these.
func (c *Conn) Join(slots int, has Versions) (*Queue, error) {
	if slots < 1 || slots > MaxSlots {
		return nil, fmt.Errorf("a worker has 1 to %d slots, not %d", MaxSlots, slots)
	}
	q := &Queue{
		conn: c, id: workerID(rand.Uint64() | 1), host: hostname(), slots: slots, has: has,
		inbox: c.nats.NewInbox(), runs: make(map[runID]*source), held: make(map[*Task]bool),
	}
	q.life, q.end = context.WithCancel(c.life)
	for _, subject := range []string{announceSubject, q.inbox} {
		subscription, err := c.nats.Subscribe(subject, q.hearRun)
		if err != nil {
			q.Close()
			return nil, err
		}
		q.subscriptions = append(q.subscriptions, subscription)
	}
	q.background.Go(q.keepInTouch)
	return q, nil
}

// ID is the name that runs know this worker by.
func (q *Queue) ID() string { return q.id.String() }

// Close hands back the tasks that are still held, cancels them, and takes leave of the runs.
func (q *Queue) Close() {
	for _, subscription := range q.subscriptions {
		_ = subscription.Unsubscribe() // fails only on a closed connection
	}
	// The pulls end first, or a task handed back would come straight to this worker again.
	q.mu.Lock()
	q.stopped = true
	for _, run := range q.runs {
		run.line.hangUp()
	}
	q.mu.Unlock()
	q.pulls.Wait()

	q.end()
	q.background.Wait()
	q.mu.Lock()
	for task := range q.held {
		_ = task.message.Nak() // if it is lost, the lease ends
		delete(q.held, task)
	}
	for _, run := range q.runs {
		q.report(run)
	}
	q.mu.Unlock()
	q.conn.flush()
}

func (q *Queue) hearRun(message *nats.Msg) {
	a, ok := decodeAnnouncement(message.Data)
	if !ok {
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	run := q.runs[a.Run]
	switch {
	case q.stopped:
		return
	case a.Closed:
		q.forget(run)
		return
	case a.Epoch == 0: // its stream is not built yet
		return
	case run == nil:
		run = q.admit(a)
	}
	run.silence, run.suspect = 0, run.suspect || a.Suspect
	if a.Epoch > run.line.epoch {
		run.redial(a.Epoch)
	}
	q.topUp(run)
}

func (q *Queue) admit(a announcement) *source {
	run := &source{id: a.Run, name: a.Name, refusal: a.refusal(q.has)}
	run.life, run.end = context.WithCancelCause(q.life)
	run.data = q.conn.lazyData(run.life, a.Run, a.Data)
	run.redial(a.Epoch)
	if others := q.byShare(); len(others) > 0 {
		run.served = others[0].served // no credit for the time before it began
	}
	// A new run is often a killed one resumed, which should not wait behind its old tasks.
	for _, other := range q.runs {
		q.background.Go(func() { q.forgetIfDeserted(other) })
	}
	q.runs[run.id] = run
	if run.refusal != "" {
		q.conn.log.Warn("refusing a run", "run", run.name, "cause", run.refusal)
	} else {
		q.conn.log.Debug("working for a run", "run", run.name)
	}
	q.report(run)
	return run
}

func (q *Queue) forgetIfDeserted(run *source) {
	if q.conn.deserted(q.life, run.id) {
		q.mu.Lock()
		defer q.mu.Unlock()
		q.forget(run)
	}
}

func (q *Queue) forget(run *source) {
	if run != nil && q.runs[run.id] == run {
		run.end(errRunOver)
		delete(q.runs, run.id)
	}
}

func (q *Queue) report(run *source) {
	_ = q.conn.nats.Publish(run.id.reportSubject(), encodePresence(report{ // the next beat repeats it
		Protocol: protocol, Worker: q.id, Host: q.host, Slots: q.slots,
		Busy: min(run.busy, q.slots), Refusal: run.refusal, Leaving: q.stopped,
	}))
}

func (q *Queue) keepInTouch() {
	beats := time.NewTicker(q.conn.timing.beat)
	defer beats.Stop()
	reconnected := q.conn.reconnected()
	q.greet()
	for {
		select {
		case <-q.life.Done():
			return
		case <-beats.C:
			q.beat()
		case <-reconnected:
			reconnected = q.conn.reconnected()
			q.greet()
		}
	}
}

// greet asks for announcements, and replaces the pulls that ended with the old connection.
func (q *Queue) greet() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.renewLeases(0)
	for _, run := range q.runs {
		run.redial(run.line.epoch)
		q.topUp(run)
	}
	_ = q.conn.nats.PublishRequest(helloSubject, q.inbox, nil) // runs also announce themselves unasked
}

func (q *Queue) beat() {
	if !q.conn.Connected() {
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.renewLeases(q.conn.timing.beat)
	for _, run := range q.runs {
		if run.silence++; run.silence > goneBeats {
			q.conn.log.Info("a run went silent; dropping its tasks", "run", run.name)
			q.forget(run)
		} else {
			q.report(run)
		}
	}
}

func (q *Queue) renewLeases(olderThan time.Duration) {
	for task := range q.held {
		if time.Since(task.started) >= olderThan {
			_ = task.message.InProgress() // a lease outlasts many lost renewals
		}
	}
}
