package broker

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
)

// A worker never holds a task that it cannot start. A free slot polls the runs, the least served first.
// If none has a task, it leaves one pull request waiting with each run; if two of these are answered,
// the second task is returned to the broker at once.

// A puller holds a worker's pull requests to one consumer. A reconnection or a new epoch replaces it.
type puller struct {
	subject string
	epoch   epoch
	ctx     context.Context
	cancel  context.CancelFunc
	pulls   int // waiting at the broker
}

func (run *workerRun) resetPuller(e epoch) {
	if run.puller != nil {
		run.puller.cancel()
	}
	l := &puller{epoch: e, subject: "$JS.API.CONSUMER.MSG.NEXT." + run.id.stream() + "." + e.taskConsumer()}
	l.ctx, l.cancel = context.WithCancel(run.ctx)
	run.puller = l
}

func (run *workerRun) available() bool {
	return run.refusal == "" && run.missedHeartbeats <= pauseAfterHeartbeats && run.ctx.Err() == nil
}

// Next waits for a task for one free slot. The task stays leased until Finish, Fail or HandBack is
// called, or the Queue is closed.
func (q *Queue) Next(ctx context.Context) (*Task, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if task := q.pollRuns(); task != nil {
		return task, nil
	}
	slot := make(chan *Task, 1)
	q.mu.Lock()
	q.waiting = append(q.waiting, slot)
	for _, run := range q.runs {
		q.refillPulls(run)
	}
	q.mu.Unlock()

	var cause error
	select {
	case task := <-slot:
		return task, nil
	case <-ctx.Done():
		cause = context.Cause(ctx)
	case <-q.ctx.Done():
		cause = context.Cause(q.ctx)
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

// leastServedFirst lists the available runs, by busy slots and then by slot time. The Queue is locked.
func (q *Queue) leastServedFirst() []*workerRun {
	var runs []*workerRun
	for _, run := range q.runs {
		if run.available() {
			runs = append(runs, run)
		}
	}
	slices.SortFunc(runs, func(a, b *workerRun) int {
		return cmp.Or(cmp.Compare(a.busy, b.busy), cmp.Compare(a.served, b.served))
	})
	return runs
}

func (q *Queue) pollRuns() *Task {
	q.mu.Lock()
	defer q.mu.Unlock()
	runs := q.leastServedFirst()
	if len(runs) < 2 {
		return nil // there is no choice to make, and a waiting pull is as quick
	}
	for i, run := range runs {
		if q.stopped {
			break
		}
		l := run.puller
		run.busy++ // so that slots that fall free together spread over the runs
		q.pulls.Add(1)
		q.mu.Unlock()
		message, _ := q.conn.pull(l, 0)
		q.mu.Lock()
		run.busy--
		task := q.lease(run, message)
		q.pulls.Done()
		if task != nil {
			for _, idle := range runs[:i] {
				idle.served = max(idle.served, run.served) // a run without tasks gains no priority from its idle time
			}
			return task
		}
	}
	return nil
}

// refillPulls keeps one pull request waiting with the run for each free slot. The Queue is locked.
func (q *Queue) refillPulls(run *workerRun) {
	for l := run.puller; !q.stopped && run.available() && l.pulls < len(q.waiting); l.pulls++ {
		q.pulls.Go(func() { q.await(run, l) })
	}
}

func (q *Queue) await(run *workerRun, l *puller) {
	message, err := q.conn.pull(l, q.conn.timing.pull)
	if err != nil {
		sleep(l.ctx, q.conn.timing.retry)
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	l.pulls--
	if message != nil && len(q.waiting) == 0 {
		_ = message.Nak() // if it is lost, the lease expires
	} else if task := q.lease(run, message); task != nil {
		q.waiting[0] <- task
		q.waiting = q.waiting[1:]
	}
	q.refillPulls(run)
}

// pull asks for one task, and returns nil if none comes within wait. It uses JetStream's pull protocol
// directly, because the client's Fetch, when cancelled, drops a message in transit, which is then not
// redelivered until its lease expires.
func (c *Conn) pull(l *puller, wait time.Duration) (*nats.Msg, error) {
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
	unanswered := time.NewTimer(wait + c.timing.heartbeat)
	defer unanswered.Stop()
	select {
	case reply := <-replies:
		return taskIn(reply)
	case <-unanswered.C:
	case <-l.ctx.Done():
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
