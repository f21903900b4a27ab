package broker

import (
	"context"
	"sync"
	"time"
)

// timing holds every interval of the protocol, so that tests can shrink them together.
type timing struct {
	beat     time.Duration // between announcements, worker reports and lease renewals
	lease    time.Duration // a task without a renewal for this long goes to another worker
	pull     time.Duration // a pull waits this long; under lease, so a frozen worker takes a task only once
	audit    time.Duration // between a run's checks of what the broker still holds
	sweep    time.Duration // between searches for abandoned runs
	retry    time.Duration
	request  time.Duration
	ping     time.Duration
	farewell time.Duration // spent on a broker that does not answer while closing
}

var defaultTiming = timing{
	beat:     time.Second,
	lease:    10 * time.Second,
	pull:     5 * time.Second,
	audit:    2 * time.Second,
	sweep:    15 * time.Second,
	retry:    250 * time.Millisecond,
	request:  5 * time.Second,
	ping:     4 * time.Second,
	farewell: 3 * time.Second,
}

// Silence is counted in the listener's own beats, not on the clock, so that a process that was
// frozen or cut off does not blame its peers.
const (
	quietBeats = 4  // no more tasks are pulled from a run this silent
	goneBeats  = 10 // a run or worker this silent is forgotten
)

// sleep reports whether the whole time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ctx.Done():
		return false
	}
}

// A throttle keeps a retry loop from flooding the log.
type throttle struct {
	mu   sync.Mutex
	last map[string]time.Time
}

func (t *throttle) allow(message string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Since(t.last[message]) < 30*time.Second {
		return false
	}
	if t.last == nil {
		t.last = make(map[string]time.Time)
	}
	t.last[message] = time.Now()
	return true
}

// wake signals a channel of capacity one without blocking.
func wake(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
