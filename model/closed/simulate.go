package closed

import (
	"fmt"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// block is the most cycles between two reports to the tally.
const block = 256

var unitExponential = func() dist.Law {
	law, err := dist.Parse("exponential(mean=1)")
	if err != nil {
		panic(err)
	}
	return law
}()

// A replication follows jobs round the cycle, starting with all of them at the first stage. What
// the engine counts as a job is one cycle. No job overtakes another, so cycle i starts when cycle
// i − population ends, and each task starts at the later of its job's arrival and its server's
// previous end.
type replication struct {
	stations   []station
	controls   replicate.Controls[[]station]
	population int
	// slot is the job whose turn it is, and cycles counts those of the epoch.
	slot, cycles int
	// probe is nil unless an optional metric needs one.
	probe *probe
}

// A station is the state of a stage.
type station struct {
	stage queue.Bank
	// clockTooCoarse is that of the network.
	clockTooCoarse bool
	draws          *dist.Sampler
	// free is when each sibling ends its last task.
	free []float64
	// left is when each job last left the stage. present is how many jobs were here just after the
	// latest arrival; only those can still be here at the next.
	left    []float64
	present int

	// What the current block has measured. Work is by group, in units of the group's mean.
	work, responses []float64
	seen            int
}

func (n *network) Start(streams []dist.Streams) model.Replications {
	controls, clockTooCoarse := n.controls(), n.clockTooCoarse()
	return replicate.Separately(streams, func(streams dist.Streams) replicate.Step {
		r := &replication{controls: controls, population: n.population, probe: n.newProbe()}
		for i, s := range n.stages {
			r.stations = append(r.stations, station{
				stage:          s,
				clockTooCoarse: clockTooCoarse,
				draws:          streams.Times(fmt.Sprintf("stage%d", i+1), unitExponential, 1),
				free:           make([]float64, s.Servers()),
				left:           make([]float64, n.population),
				work:           make([]float64, len(s)),
				responses:      make([]float64, 0, block),
			})
		}
		return r.step
	})
}

func (r *replication) step(limit int, tally model.Tally) int {
	last, n := &r.stations[len(r.stations)-1], min(limit, block, epoch-r.cycles)
	for range n {
		now := last.left[r.slot]
		if r.probe != nil {
			r.probe.cycle(r.stations, r.slot, now)
		} else {
			for i := range r.stations {
				now = r.stations[i].serve(r.slot, now)
			}
		}
		if r.slot++; r.slot == r.population {
			r.slot = 0
		}
	}
	r.report(n, tally)
	if r.cycles += n; r.cycles == epoch {
		r.resetClock(last.left[r.slot])
	}
	return n
}

// serve takes a job through the stage, and returns when it leaves.
func (s *station) serve(slot int, arrival float64) float64 {
	// The job itself has left, so at most population − 1 others are here.
	population := len(s.left)
	present := min(s.present, population-1)
	oldest := slot - present
	if oldest < 0 {
		oldest += population
	}
	for present > 0 && s.left[oldest] <= arrival {
		present--
		if oldest++; oldest == population {
			oldest = 0
		}
	}
	s.seen += present
	s.present = present + 1

	departure, response, free := arrival, 0.0, s.free
	for k, g := range s.stage {
		work := 0.0
		for i := range free[:g.Count] {
			draw := s.draws.Next()
			work += draw
			start, service := max(free[i], arrival), draw/g.Speed
			free[i] = start + service
			departure = max(departure, free[i])
			if s.clockTooCoarse {
				response = max(response, start-arrival+service)
			}
		}
		s.work[k] += work
		free = free[g.Count:]
	}
	if !s.clockTooCoarse {
		response = departure - arrival
	}
	s.left[slot] = departure
	s.responses = append(s.responses, response)
	return departure
}

// report tallies a block of cycles. The responses at a stage add up to the integral over time of
// its number of jobs, and those at all stages to the population times the time that has passed.
func (r *replication) report(cycles int, tally model.Tally) {
	var integrals [maxStages]float64
	count, elapsed := float64(cycles), 0.0
	for i := range r.stations {
		for _, response := range r.stations[i].responses {
			integrals[i] += response
		}
		elapsed += integrals[i]
	}
	elapsed /= float64(r.population)

	tally.Add(throughputMetric, count, elapsed)
	r.controls.Record(tally, r.stations, cycles)
	if r.probe != nil {
		r.probe.record(tally, r.stations, count, elapsed)
	}
	for i := range r.stations {
		s := &r.stations[i]
		tally.Add(jobsMetric(i), integrals[i], elapsed)
		replicate.Record(tally, responseMetric(i), integrals[i], s.responses)
		tally.Add(seenMetric(i), float64(s.seen), count)
		s.responses, s.seen = s.responses[:0], 0
		clear(s.work)
	}
}
