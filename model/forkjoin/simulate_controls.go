package forkjoin

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// A control is one of the kernel's sums, with its exact mean per job.
//
// Under Poisson arrivals each queue alone is M/G/1, and the moments of its sojourn are known.
// The other controls hold for any laws: they are martingales, sums of a function of the past
// times the surprise in the next gap or service time. A surprise goes on to delay a number of jobs
// that grows with the backlog it meets, so these products mimic most of the noise in the mean
// response (Henderson and Glynn 2002).
type control struct {
	name string
	sum  func(*sums) *kernel.Vec
	mean float64
}

type sums = kernel.ForkJoinSums

var (
	gapControl           = control{name: "gap", sum: func(s *sums) *kernel.Vec { return &s.Gap }}
	serviceControl       = control{name: "service", sum: func(s *sums) *kernel.Vec { return &s.Service }}
	responseByGap        = control{name: "response_by_gap", sum: func(s *sums) *kernel.Vec { return &s.ResponseByGap }}
	backlogByGap         = control{name: "backlog_by_gap", sum: func(s *sums) *kernel.Vec { return &s.BacklogByGap }}
	backlogByService     = control{name: "backlog_by_service", sum: func(s *sums) *kernel.Vec { return &s.BacklogByService }}
	waitByService        = control{name: "wait_by_service", sum: func(s *sums) *kernel.Vec { return &s.WaitByService }}
	longestWaitByService = control{name: "longest_wait_by_service", sum: func(s *sums) *kernel.Vec { return &s.LongestWaitByService }}
)

// controls names the control variates for the Plan.
func (s *system) controls() []string {
	usable := s.usableControls()
	names := make([]string, len(usable))
	for i, c := range usable {
		names[i] = c.name
	}
	return names
}

// usableControls lists, strongest first, the controls that vary and have a finite variance.
func (s *system) usableControls() []control {
	separate := s.release() == kernel.Finish
	// A sum of backlogs has a finite variance when service has a fourth moment. Slow queues that
	// a job need not wait for can grow without bound while the response stays finite.
	steady := hasFourthMoment(s.service) && (!separate || !s.reaches(1))
	gaps := dist.SCV(s.arrivals) > 0 && hasFourthMoment(s.arrivals)
	service := dist.SCV(s.service) > 0 && hasFourthMoment(s.service)
	several := s.servers > 1 && service

	usable := make([]control, 0, 8)
	add := func(when bool, c control) {
		if when {
			usable = append(usable, c)
		}
	}
	switch {
	case steady && separate && dist.IsExponential(s.arrivals):
		sojourn, squared := s.sojournControls()
		add(true, sojourn)
		add(several && hasLightTail(s.service), squared)
		add(several, longestWaitByService)
		add(several, responseByGap)
		add(several, backlogByGap)
		add(several, backlogByService)
		add(several, serviceControl)
		return usable
	case steady && separate:
		add(service, waitByService)
		add(gaps, responseByGap)
		add(several, longestWaitByService)
		add(several, backlogByService)
	case steady:
		add(gaps, backlogByGap)
		add(service, backlogByService)
	}
	add(service, serviceControl)
	add(gaps, gapControl)
	return usable
}

func hasFourthMoment(law dist.Law) bool { return !math.IsInf(law.Moment(4), 1) }

// hasLightTail reports whether a short run sees the tasks that make up the variance of a sum of
// squared sojourns, which rests on the sixth moment. The ratio is 90 for an exponential law.
func hasLightTail(law dist.Law) bool {
	return law.Moment(6) < 500*kernel.Pow(law.Moment(2), 3)
}

// sojournControls sums over the servers the first two moments of an M/G/1 sojourn, by the
// Pollaczek–Khinchine formula and the recurrence of Takács (1962):
// E[W²] = 2E[W]² + λE[S³]/(3(1−ρ)).
func (s *system) sojournControls() (sojourn, squared control) {
	sojourn = control{name: "sojourn", sum: func(s *sums) *kernel.Vec { return &s.Backlog }}
	squared = control{name: "squared_sojourn", sum: func(s *sums) *kernel.Vec { return &s.SquaredSojourn }}
	first, second, third := s.service.Mean(), s.service.Moment(2), s.service.Moment(3)
	for _, alike := range s.bank {
		speed, count := alike.Speed, float64(alike.Count)
		m1, m2, m3 := first/speed, second/(speed*speed), third/(speed*speed*speed)
		response := queue.MG1Response(s.rate, m1, m2)
		sojourn.mean += float64(count * response)
		square := float64(2*(response-m1)*response) + s.rate*m3/(3*(1-float64(s.rate*m1))) + m2
		squared.mean += float64(count * square)
	}
	return sojourn, squared
}
