package broker

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"
)

// A killed coordinator cannot remove its run, so every other process on the broker removes abandoned
// runs. A mistake costs only time: a coordinator that reconnects rebuilds its stream.

// removeAbandonedRegularly removes runs that are abandoned at two checks in a row, which leaves a
// coordinator time to reconnect after an outage.
func (c *Conn) removeAbandonedRegularly() {
	var earlier map[runID]bool
	for sleep(c.ctx, c.timing.cleanup) {
		now := make(map[runID]bool)
		if c.Connected() {
			c.removeAbandoned(c.ctx, func(run runID) bool {
				now[run] = true
				return earlier[run]
			})
		}
		earlier = now
	}
}

// removeAbandoned deletes the streams of each run that has no coordinator, if confirm agrees.
func (c *Conn) removeAbandoned(ctx context.Context, confirm func(runID) bool) {
	ctx, cancel := context.WithTimeout(ctx, c.timing.request)
	defer cancel()
	for stream := range c.js.StreamNames(ctx).Name() {
		run, ours := streamOwner(stream)
		if ours && c.abandoned(ctx, run) && confirm(run) && c.js.DeleteStream(ctx, stream) == nil {
			c.log.Debug("removed an abandoned run from the broker", "stream", stream)
		}
	}
}

// abandoned is true only if the broker confirms that the run's coordinator is not connected. A timeout
// is not enough.
func (c *Conn) abandoned(ctx context.Context, run runID) bool {
	ctx, cancel := context.WithTimeout(ctx, c.timing.heartbeat)
	defer cancel()
	_, err := c.nats.RequestWithContext(ctx, run.probeSubject(), nil)
	return errors.Is(err, nats.ErrNoResponders)
}
