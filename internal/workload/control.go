package workload

import "math"

// A Shadow is one server, as fast as a whole pool, that is fed the pool's jobs. Its waits move
// with the pool's, the more so the higher the load, and under Poisson arrivals their mean is known.
type Shadow struct {
	servers float64
	// backlog and meanBacklog are in work, which the server does at the rate servers.
	backlog, meanBacklog float64
}

// HasShadow reports whether a Shadow's mean is known and finite, at loads below 1.
func (j Jobs) HasShadow() bool { return j.Poisson() && !math.IsInf(j.Service.Moment(2), 1) }

// NewShadow returns an empty shadow of servers to which each job brings so much work.
func (j Jobs) NewShadow(servers int, work Moments) Shadow {
	return Shadow{servers: float64(servers), meanBacklog: Backlog(j.Rate/float64(servers), work)}
}

// Backlog is the mean work that a job finds in a stable M/G/1 queue (Pollaczek–Khinchine).
func Backlog(rate float64, work Moments) float64 {
	return rate * work.Second / (2 * (1 - float64(rate*work.Mean)))
}

// Feed takes the next jobs, and returns the total by which their waits exceed the mean.
func (s *Shadow) Feed(gaps, work []float64) float64 {
	backlog, found := s.backlog, 0.0
	for i, gap := range gaps {
		done := float64(gap * s.servers)
		backlog = Later(backlog, done) - done
		found += backlog
		backlog += work[i]
	}
	s.backlog = backlog
	return (found - float64(float64(len(gaps))*s.meanBacklog)) / s.servers
}

// Excess is the total by which values exceed their mean.
func Excess(values []float64, mean float64) float64 {
	return Total(values) - float64(float64(len(values))*mean)
}
