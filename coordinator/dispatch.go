package coordinator

import (
	"slices"

	"github.com/forksweep/forksweep/internal/engine"
)

const (
	// A task takes at least leastTaskSeconds where there is enough work, and longer on a large
	// cluster, so that the coordinator sees about tasksPerSecond.
	leastTaskSeconds, mostTaskSeconds = 0.1, 2.0
	tasksPerSecond                    = 400
	// splitSeconds is the smallest task worth making to occupy an idle slot.
	splitSeconds = 0.005

	// These keep a task inside the broker's limit of 1 MiB.
	maxUnits, maxTaskBytes, unitBytes = 2000, 700_000, 275

	// Active pieces are weighed by about the kilobytes that they hold.
	theoryWeight, studyWeight, sketchWeight = 1, 16, 512
	baseWeight, weightPerSlot               = 64 << 10, 256
)

// A span is some consecutive blocks of a piece, or a piece of theory, waiting or in a task.
type span struct {
	*activePiece
	first, count int
	// alone is set for a suspect: it was in a task that killed its workers.
	alone bool
	// unanswered counts the tasks that ended without the least part of it.
	unanswered int
}

func (a *activePiece) weight() int {
	switch {
	case a.judge == nil:
		return theoryWeight
	case a.unit.Sketch:
		return sketchWeight
	default:
		return studyWeight
	}
}

// missing returns the parts of a span that have not come.
func (sp span) missing() []span {
	if sp.done() {
		return nil
	}
	var gaps []span
	for block := sp.first; block < sp.first+sp.count; block++ {
		if sp.has(block) {
			continue
		}
		if n := len(gaps) - 1; n >= 0 && gaps[n].first+gaps[n].count == block {
			gaps[n].count++
		} else {
			gaps = append(gaps, span{activePiece: sp.activePiece, first: block, count: 1, alone: sp.alone})
		}
	}
	return gaps
}

// issue queues a piece's blocks up to a number, where they are not yet asked for.
func (r *run) issue(a *activePiece, upTo int) {
	if upTo > a.issued {
		r.ready = append(r.ready, span{activePiece: a, first: a.issued, count: upTo - a.issued}.missing()...)
		a.issued = upTo
	}
}

// dispatch keeps two tasks a slot on the broker, starting more pieces as they are needed.
func (r *run) dispatch() error {
	free := 2*r.slots + 2 - len(r.flying)
	if free <= 0 {
		return nil
	}
	target := min(max(float64(r.slots)/tasksPerSecond, leastTaskSeconds), mostTaskSeconds)
	want := float64(free) * target
	have := readySeconds(r.ready, want)
	for have < want && r.weight < baseWeight+weightPerSlot*r.slots {
		queued := len(r.ready)
		if admitted, err := r.admit(); err != nil {
			return err
		} else if !admitted {
			break
		}
		have += readySeconds(r.ready[queued:], want)
	}
	target = min(max(have/float64(free), splitSeconds), target)
	if err := r.submitReady(free, target); err != nil {
		return err
	}
	if idle := r.slots - len(r.flying); idle > 0 && len(r.ready) == 0 && r.runAhead(idle) {
		return r.submitReady(idle, target)
	}
	return nil
}

// readySeconds adds up the spans' times until they reach enough.
func readySeconds(spans []span, enough float64) (seconds float64) {
	for i := 0; i < len(spans) && seconds < enough; i++ {
		if sp := &spans[i]; !sp.done() {
			seconds += float64(sp.count) * sp.seconds(sp.first)
		}
	}
	return seconds
}

// admit starts the next unfinished piece, if there is one.
func (r *run) admit() (admitted bool, _ error) {
	for _, s := range r.sweeps {
		for ; s.admitted < len(s.pieces); s.admitted++ {
			p := &s.pieces[s.admitted]
			if p.state&unfinished == 0 {
				continue
			}
			a, err := s.activate(p)
			if err != nil {
				return false, err
			}
			s.admitted++
			s.costs.start(p)
			s.active[p.id] = a
			r.weight += a.weight()
			r.issue(a, max(a.round, 1))
			return true, nil
		}
	}
	return false, nil
}

// fewSlots is how many the first round of any study can fill.
const fewSlots = 8

// runAhead gives idle slots the blocks that follow the current rounds of slow studies, so that one
// hard point fills a cluster. They are stored, and used if a later round turns out to want them.
func (r *run) runAhead(idle int) (issued bool) {
	if r.slots <= fewSlots {
		return false
	}
	var slow []*activePiece
	for _, s := range r.sweeps {
		for _, a := range s.active {
			if a.judge != nil && a.judge.Goal.Replications == 0 && a.seconds(a.issued) >= leastTaskSeconds/2 {
				slow = append(slow, a)
			}
		}
	}
	for _, a := range slow {
		// One slow block may hold up a round; the lead over it stays within two turns of the cluster.
		upTo := min(a.issued+(idle+len(slow)-1)/len(slow), a.round+2*r.slots)
		r.issue(a, a.judge.Affordable(upTo))
	}
	return len(r.ready) > 0
}

func (r *run) submitReady(tasks int, target float64) error {
	for ; tasks > 0; tasks-- {
		spans := r.bundle(target)
		if len(spans) == 0 {
			return nil
		}
		units := make([]engine.Unit, len(spans))
		for i, sp := range spans {
			if units[i] = sp.unit; sp.judge != nil {
				units[i].First, units[i].Blocks = sp.first, sp.count
			}
		}
		payload, err := engine.EncodeTask(spans[0].sweep.schema, units)
		if err != nil {
			return err
		}
		r.lastTask++
		r.flying[r.lastTask] = spans
		r.submit(r.lastTask, payload)
	}
	return nil
}

// bundle takes about target seconds of work from the front of the queue, all of one sweep.
func (r *run) bundle(target float64) (spans []span) {
	var seconds float64
	for bytes := 0; len(r.ready) > 0 && len(spans) < maxUnits && seconds < target; {
		next := &r.ready[0]
		if next.done() {
			r.ready = r.ready[1:]
			continue
		}
		bytes += unitBytes + 2*len(next.unit.Params) + 24*len(next.unit.Quantiles)
		if len(spans) > 0 && (next.sweep != spans[0].sweep || next.alone || spans[0].alone || bytes > maxTaskBytes) {
			break
		}
		taken := *next
		for taken.count = 0; taken.count < next.count && seconds < target; taken.count++ {
			seconds += next.seconds(next.first + taken.count)
		}
		spans = append(spans, taken)
		if next.first, next.count = next.first+taken.count, next.count-taken.count; next.count == 0 {
			*next, r.ready = span{}, r.ready[1:]
		}
	}
	return spans
}

// requeue puts spans back at the front, since a round may be waiting for nothing else.
func (r *run) requeue(spans []span) {
	if len(spans) > 0 {
		r.ready = slices.Concat(spans, r.ready)
	}
}
