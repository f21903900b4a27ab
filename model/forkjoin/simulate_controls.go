package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// laneSums are the kernel's sums, and the lane of one replication in them.
type laneSums struct {
	*kernel.ForkJoinSums
	lane int
}

// controls lists the kernel's sums that can serve as control variates.
//
// Under Poisson arrivals each queue alone is M/G/1, and the moments of its sojourn are known.
// The other controls hold for any laws: they are martingales, sums of a function of the past times
// the next gap or service time less its mean. Such a deviation delays a number of jobs that grows
// with the backlog it meets, so these products follow most of the noise in the mean response
// (Henderson and Glynn 2002).
func (s *system) controls() (c replicate.Controls[laneSums]) {
	separate, finiteFourth := s.release() == kernel.Finish, !math.IsInf(s.Service.Moment(4), 1)
	// A sum of backlogs has a finite variance when service has a fourth moment. Slow queues that
	// a job need not wait for can grow without bound while the response stays finite.
	settles := finiteFourth && (!separate || !s.reaches(1))
	gaps, service := s.GapSCV() > 0 && s.RenewalWithMoment(4), dist.SCV(s.Service) > 0 && finiteFourth
	several := s.servers > 1 && service
	mg1 := settles && separate && s.Poisson()

	responseByGap := func(x laneSums) float64 { return x.ResponseByGap[x.lane] }
	backlogByGap := func(x laneSums) float64 { return x.BacklogByGap[x.lane] }
	longestWaitByService := func(x laneSums) float64 { return x.LongestWaitByService[x.lane] }
	c = make(replicate.Controls[laneSums], 0, 8)
	switch {
	case mg1:
		sojourn, squared := s.sojournMoments()
		c.AddIf(true, "sojourn", sojourn, func(x laneSums) float64 { return x.Backlog[x.lane] })
		c.AddIf(several && hasLightTail(s.Service), "squared_sojourn", squared, func(x laneSums) float64 { return x.SquaredSojourn[x.lane] })
		c.AddIf(several, "longest_wait_by_service", 0, longestWaitByService)
		c.AddIf(several, "response_by_gap", 0, responseByGap)
		c.AddIf(several, "backlog_by_gap", 0, backlogByGap)
	case settles && separate:
		c.AddIf(service, "wait_by_service", 0, func(x laneSums) float64 { return x.WaitByService[x.lane] })
		c.AddIf(gaps, "response_by_gap", 0, responseByGap)
		c.AddIf(several, "longest_wait_by_service", 0, longestWaitByService)
	case settles:
		c.AddIf(gaps, "backlog_by_gap", 0, backlogByGap)
	}
	c.AddIf(settles && (several || service && !separate), "backlog_by_service", 0, func(x laneSums) float64 { return x.BacklogByService[x.lane] })
	c.AddIf(several || service && !mg1, "service", 0, func(x laneSums) float64 { return x.Service[x.lane] })
	c.AddIf(gaps && !mg1, "gap", 0, func(x laneSums) float64 { return x.Gap[x.lane] })
	return c
}

// hasLightTail reports whether a short run sees the tasks that make up the variance of a sum of
// squared sojourns, which rests on the sixth moment. The ratio is 90 for an exponential law.
func hasLightTail(law dist.Law) bool {
	return law.Moment(6) < 500*kernel.Pow(law.Moment(2), 3)
}

// sojournMoments sums the first two moments of an M/G/1 sojourn over the servers.
func (s *system) sojournMoments() (sojourn, squared float64) {
	for _, alike := range s.bank {
		first, second := s.mg1Moments(alike.Speed)
		sojourn += float64(float64(alike.Count) * first)
		squared += float64(float64(alike.Count) * second)
	}
	return sojourn, squared
}

func (s *system) mg1Moments(speed float64) (first, second float64) {
	return queue.MG1ResponseMoments(s.Rate, s.Service.Mean()/speed, s.Service.Moment(2)/(speed*speed), s.Service.Moment(3)/(speed*speed*speed))
}
