package queue

import (
	"math"

	"github.com/forksweep/forksweep/dist"
)

const (
	// HeavySCV stands in for an infinite squared coefficient of variation.
	HeavySCV = 100
	// MaxRarity is the greatest Rarity that a run is lengthened for. It keeps the first round of
	// replications to some tens of millions of jobs.
	MaxRarity = 1 << 14
)

// Relaxation is about how many jobs a queue takes to forget its state, for model.Plan. It is
// finite and at least 1, and gives the same bits on every architecture.
//
// One term is the time scale of the reflected Brownian motion that approximates the queue
// (Whitt 1989), 4/(1−load)² for M/M/1. The other makes a run long enough to meet the rare long
// tasks that cause most of the waiting: a run that has missed them has both a low mean and a narrow
// interval. From load 1 on there is no steady state to reach, and only the second term is left.
func Relaxation(load, arrivalSCV float64, service dist.Law) float64 {
	return MomentsOf(service).Relaxation(load, arrivalSCV)
}

// Relaxation is the function of that name, for a service time known only by its moments.
func (m Moments) Relaxation(load, arrivalSCV float64) float64 {
	jobs := min(m.Rarity(), MaxRarity)
	if load >= 1 {
		return jobs
	}
	variability := FiniteSCV(arrivalSCV) + FiniteSCV(max(0, m.Second/(m.Mean*m.Mean)-1))
	return max(jobs, BrownianRelaxation(load, variability))
}

// BrownianRelaxation is the first of those terms. variability is the sum of the squared
// coefficients of variation of the gaps and of the work that a job brings.
func BrownianRelaxation(load, variability float64) float64 {
	spare := 1 - load
	return 2 * variability / (spare * spare)
}

// FiniteSCV replaces a squared coefficient of variation that is not finite with HeavySCV.
func FiniteSCV(scv float64) float64 {
	if math.IsInf(scv, 0) || math.IsNaN(scv) {
		return HeavySCV
	}
	return scv
}

// Rarity is E[S⁴]/E[S²]², the number of tasks that it takes to learn E[S²], and with it the mean
// wait, to within its own size. It is 6 for exponential tasks, and about 6/p where a share p of
// long ones dominates.
func (m Moments) Rarity() float64 {
	if math.IsInf(m.Fourth, 1) {
		return m.Fourth
	}
	if ratio := m.Fourth / m.Second / m.Second; ratio > 1 {
		return ratio
	}
	return 1
}
