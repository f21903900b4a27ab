// Package queue holds what is known of a single first-come-first-served queue, and the constants
// of several in parallel.
package queue

import "math"

// MG1Response is the mean response time of an M/G/1 queue (Pollaczek–Khinchine), given the
// arrival rate and two moments of the service time. It is +Inf where the queue is not stable.
// It gives the same bits on every architecture.
func MG1Response(rate, mean, secondMoment float64) float64 {
	spare := 1 - float64(rate*mean)
	if spare <= 0 {
		return math.Inf(1)
	}
	return mean + rate*secondMoment/(2*spare)
}

// KingmanWait is an upper bound on the mean wait in a GI/G/1 queue: Kingman's (1962), with the
// factor load × (2 − load) by which Daley (1977) sharpened it. It is exact where nothing varies.
func KingmanWait(rate, arrivalSCV, mean, variance float64) float64 {
	load := rate * mean
	if load >= 1 {
		return math.Inf(1)
	}
	return ((2-load)*mean*arrivalSCV + rate*variance) / (2 * (1 - load))
}

// LeastWait is a lower bound on the mean wait in a GI/G/1 queue, whatever the law of the gaps
// between arrivals (Marchal 1978).
func LeastWait(rate, mean, variance float64) float64 {
	load := rate * mean
	if load >= 1 {
		return math.Inf(1)
	}
	return max(0, (rate*variance-(2-load)*mean)/(2*(1-load)))
}

// MG1ResponseMoments gives the first two moments of the response of a stable M/G/1 queue from three
// of the service time, by the recurrence of Takács (1962): E[W²] = 2E[W]² + λE[S³]/(3(1−ρ)).
func MG1ResponseMoments(rate, m1, m2, m3 float64) (first, second float64) {
	first = MG1Response(rate, m1, m2)
	return first, float64(2*(first-m1)*first) + rate*m3/(3*(1-float64(rate*m1))) + m2
}
