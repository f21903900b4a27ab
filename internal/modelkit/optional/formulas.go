package optional

import (
	"math"

	"github.com/forksweep/forksweep/dist"
)

// A Service is the first three moments of the time for which a job holds a queue.
type Service struct{ Mean, Second, Third float64 }

// ServiceAt is that of a task at a speed.
func ServiceAt(law dist.Law, speed float64) Service {
	return Service{law.Mean() / speed, law.Moment(2) / (speed * speed), law.Moment(3) / (speed * speed * speed)}
}

// MG1Wait is the mean wait in a stable M/G/1 queue (Pollaczek–Khinchine).
func (s Service) MG1Wait(rate float64) float64 { return rate * s.Second / (2 * (1 - rate*s.Mean)) }

// MG1Variance is the variance of the response there (Takács 1962).
func (s Service) MG1Variance(rate float64) float64 {
	wait := s.MG1Wait(rate)
	return wait*wait + rate*s.Third/(3*(1-rate*s.Mean)) + max(s.Second-s.Mean*s.Mean, 0)
}

// MMcDeviation is the standard deviation of the response in an M/M/c queue, from its mean. A job that
// waits does so for an exponential time.
func MMcDeviation(servers int, load, task, response float64) float64 {
	wait, ifWaiting := response-task, task/(float64(servers)*(1-load))
	return math.Sqrt(task*task + wait*(2*ifWaiting-wait))
}
