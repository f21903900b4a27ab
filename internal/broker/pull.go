package broker

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
)

// A worker holds no task that it cannot start. A slot that falls free asks the runs in turn, the
// least served first. If none has a task, it leaves one pull waiting with each; should two of these
// be answered, the second task goes straight back.

// A line is a worker's pulls on one consumer over one connection.
type line struct {
	subject string
	epoch   epoch
	life    context.Context
	hangUp  context.CancelFunc
	pulls   int // waiting at the broker
}

func (run *source) redial(e epoch) {
	if run.line != nil {
		run.line.hangUp()
	}
	l := &line{epoch: e, subject: "$JS.API.CONSUMER.MSG.NEXT." + run.id.stream() + "." + e.taskConsumer()}
	l.life, l.hangUp = context.WithCancel(run.life)
	run.line = l
}

func (run *source) available() bool {
	return run.refusal == "" && run.silence <= quietBeats && run.life.Err() == nil
}

// Next waits for a task for one free slot. The task is held until it is settled or the Queue is closed.
func (q *Queue) Next(ctx context.Context) (*Task, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if task := q.askInTurn(); task != nil {
		return task, nil
	}
	slot := make(chan *Task, 1)
	q.mu.Lock()
	q.waiting = append(q.waiting, slot)
	for _, run := range q.runs {
		q.topUp(run)
	}
	q.mu.Unlock()

	var cause error
	select {
	case task := <-slot:
		return task, nil
	case <-ctx.Done():
		cause = context.Cause(ctx)
	case <-q.life.Done():
		cause = context.Cause(q.life)
	}
	q.mu.Lock()
	q.waiting = slices.DeleteFunc(q.waiting, func(other chan *Task) bool { return other == slot })
	q.mu.Unlock()
	select {
	case task := <-slot:
		task.HandBack(0)
	default:
	}
	return nil, cause
}

// byShare lists the available runs, the one that is owed a slot first.
func (q *Queue) byShare() []*source {
	var runs []*source
	for _, run := range q.runs {
		if run.available() {
			runs = append(runs, run)
		}
	}
	slices.SortFunc(runs, func(a, b *source) int {
		return cmp.Or(cmp.Compare(a.busy, b.busy), cmp.Compare(a.served, b.served))
	})
	return runs
}

func (q *Queue) askInTurn() *Task {
	q.mu.Lock()
	defer q.mu.Unlock()
	runs := q.byShare()
	if len(runs) < 2 {
		return nil // there is no choice to make, and a waiting pull is as quick
	}
	for i, run := range runs {
		if q.stopped {
			break
		}
		l := run.line
		run.busy++ // so that slots that fall free together spread over the runs
		q.pulls.Add(1)
		q.mu.Unlock()
		message, _ := q.conn.pull(l, 0)
		q.mu.Lock()
		run.busy--
		task := q.hold(run, message)
		q.pulls.Done()
		if task != nil {
			for _, idle := range runs[:i] {
				idle.served = max(idle.served, run.served) // a run saves no credit while it has no tasks
			}
			return task
		}
	}
	return nil
}

// topUp leaves as many pulls waiting with the run as there are free slots.
func (q *Queue) topUp(run *source) {
	for l := run.line; !q.stopped && run.available() && l.pulls < len(q.waiting); l.pulls++ {
		q.pulls.Go(func() { q.await(run, l) })
	}
}

func (q *Queue) await(run *source, l *line) {
	message, err := q.conn.pull(l, q.conn.timing.pull)
	if err != nil {
		sleep(l.life, q.conn.timing.retry)
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	l.pulls--
	if message != nil && len(q.waiting) == 0 {
		_ = message.Nak() // if it is lost, the lease ends
	} else if task := q.hold(run, message); task != nil {
		q.waiting[0] <- task
		q.waiting = q.waiting[1:]
	}
	q.topUp(run)
}

// pull asks for one task and waits so long for it; no task is no error. It speaks JetStream's pull
// protocol itself because the client's Fetch, when cancelled, drops a message that is on its way,
// which would then wait out its lease.
func (c *Conn) pull(l *line, wait time.Duration) (*nats.Msg, error) {
	replies := make(chan *nats.Msg, 1)
	subscription, err := c.nats.ChanSubscribe(c.nats.NewInbox(), replies)
	if err != nil {
		return nil, err
	}
	defer func() { _ = subscription.Unsubscribe() }()
	request := fmt.Appendf(nil, `{"batch":1,"expires":%d,"no_wait":%t}`, wait, wait == 0)
	if err := c.nats.PublishRequest(l.subject, subscription.Subject, request); err != nil {
		return nil, err
	}
	unanswered := time.NewTimer(wait + c.timing.beat)
	defer unanswered.Stop()
	select {
	case reply := <-replies:
		return taskIn(reply)
	case <-unanswered.C:
	case <-l.life.Done():
	}
	_ = subscription.Drain()
	c.flush()
	select {
	case reply := <-replies:
		return taskIn(reply)
	default:
		return nil, nil
	}
}

func taskIn(reply *nats.Msg) (*nats.Msg, error) {
	if reply.Reply != "" { // only a delivery can be acknowledged
		return reply, nil
	}
	switch status := reply.Header.Get("Status"); status {
	case "404", "408": // none now, none in time
		return nil, nil
	default:
		return nil, fmt.Errorf("pull refused: %s %s", status, reply.Header.Get("Description"))
	}
}
