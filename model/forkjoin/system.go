package forkjoin

import (
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const (
	maxServers   = 4096
	responseMean = "response_mean"
)

// A system is the model at one point.
type system struct {
	open.Point
	servers, need      int
	cancel, splitMerge bool      // splitMerge implies cancel
	speeds             []float64 // one for each server; shared, so never changed
	bank               queue.Bank
	// measuring is the optional metric that a copy of the system is for.
	measuring string
}

var unitSpeeds = slices.Repeat([]float64{1}, maxServers)

func newSystem(p model.Params) *system {
	s := &system{
		servers:    p.Int("servers"),
		need:       p.Int("need"),
		cancel:     p.Bool("cancel") || p.Bool("split_merge"),
		splitMerge: p.Bool("split_merge"),
		speeds:     p.List("speeds"),
		Point:      open.Read(p),
	}
	if len(s.speeds) > 1 {
		s.bank = queue.NewBank(s.speeds)
		return s
	}
	s.bank = queue.Bank{{Speed: s.speeds[0], Count: s.servers}}
	if s.speeds[0] == 1 {
		s.speeds = unitSpeeds[:s.servers:s.servers]
	} else {
		s.speeds = slices.Repeat(s.speeds, s.servers)
	}
	return s
}

// isSingleQueue reports whether jobs pass as through one queue whose service time is timeAlone.
// With need 1 and cancel, all servers start each job together. With constant tasks, a faster server
// is never behind a slower one, so the same server ends every job.
func (s *system) isSingleQueue() bool {
	return s.servers == 1 || s.splitMerge || s.cancel && s.need == 1 || queue.IsConstant(s.Service)
}

// dropsTasks reports whether a task is ever cancelled.
func (s *system) dropsTasks() bool { return s.cancel && s.need < s.servers }

// timeAlone is the response time of a job that finds the system empty.
func (s *system) timeAlone() queue.Moments {
	return queue.OrderStatistic(s.Service, s.bank, s.need)
}

// lastTaskTime is a time that every job adds to the end of the one before it, at the least. Fewer
// than need servers can run ahead of the oldest job, so the others all start the next one together,
// and that job needs a task from one of them.
func (s *system) lastTaskTime() queue.Moments {
	return queue.OrderStatistic(s.Service, s.bank.Fastest(s.servers-s.need+1), 1)
}

// taskTime is the time of a task at a speed.
func (s *system) taskTime(speed float64) queue.Moments {
	return queue.MomentsOf(s.Service).Times(1 / speed)
}

// loadAt is the load of a server of this speed, were no task cancelled.
func (s *system) loadAt(speed float64) float64 { return s.Load * (s.bank.Slowest() / speed) }

// saturationFor is the load at which jobs arrive once in the given time.
func (s *system) saturationFor(timePerJob float64) float64 {
	return s.Service.Mean() * (1 / s.bank.Slowest()) / timePerJob
}

// stableBank returns the servers that would keep up even if no task were cancelled.
func (s *system) stableBank() queue.Bank {
	for i, g := range s.bank {
		if s.reaches(g.Speed / s.bank.Slowest()) {
			return s.bank[:i]
		}
	}
	return s.bank
}

// reaches reports whether the load is at or above a saturation. A computed saturation gets some
// slack, so that a load which is meant to equal it is not taken for a hair below.
func (s *system) reaches(saturation float64) bool {
	if saturation == 1 {
		return s.Load >= 1
	}
	return s.Load >= saturation*(1-1e-8)
}
