package broker

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"
)

// A killed coordinator cannot remove its run, so every other process on the broker looks out for
// such runs. A mistake costs only time: a coordinator that comes back rebuilds its stream.

// sweepRegularly removes runs that were deserted at two sweeps in a row, which leaves a
// coordinator the time to reconnect after an outage.
func (c *Conn) sweepRegularly() {
	var earlier map[runID]bool
	for sleep(c.life, c.timing.sweep) {
		now := make(map[runID]bool)
		if c.Connected() {
			c.sweep(c.life, func(run runID) bool {
				now[run] = true
				return earlier[run]
			})
		}
		earlier = now
	}
}

// sweep deletes the streams of each run that has no coordinator, if confirm agrees.
func (c *Conn) sweep(ctx context.Context, confirm func(runID) bool) {
	ctx, cancel := context.WithTimeout(ctx, c.timing.request)
	defer cancel()
	for stream := range c.js.StreamNames(ctx).Name() {
		run, ours := streamOwner(stream)
		if ours && c.deserted(ctx, run) && confirm(run) && c.js.DeleteStream(ctx, stream) == nil {
			c.log.Debug("removed an abandoned run from the broker", "stream", stream)
		}
	}
}

// deserted is true only on the broker's word that the run's coordinator is not connected.
func (c *Conn) deserted(ctx context.Context, run runID) bool {
	ctx, cancel := context.WithTimeout(ctx, c.timing.beat)
	defer cancel()
	_, err := c.nats.RequestWithContext(ctx, run.probeSubject(), nil)
	return errors.Is(err, nats.ErrNoResponders)
}
