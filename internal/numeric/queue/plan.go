package queue

import (
	"cmp"
	"fmt"
	"math"

	"github.com/forksweep/forksweep/dist"
)

const (
	// heavySCV stands in for an infinite squared coefficient of variation.
	heavySCV = 100
	// maxRarity keeps the first round of replications to some tens of millions of jobs.
	maxRarity = 1 << 14
	// doubtfulRarity is where that round would hold only a few dozen of the tasks that matter.
	doubtfulRarity = 64 * maxRarity
	// doubtfulSkew lies between lognormal tasks of scv 2, where the first round's 95% intervals
	// cover about 94% of the time, and of scv 4, where they cover about 90%.
	doubtfulSkew = 1 << 15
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
	jobs := min(m.rarity(), maxRarity)
	if load >= 1 {
		return jobs
	}
	variability := finiteSCV(arrivalSCV) + finiteSCV(max(0, m.Second/(m.Mean*m.Mean)-1))
	spare := 1 - load
	return max(jobs, 2*variability/(spare*spare))
}

func finiteSCV(scv float64) float64 {
	if math.IsInf(scv, 0) || math.IsNaN(scv) {
		return heavySCV
	}
	return scv
}

// rarity is E[S⁴]/E[S²]², the number of tasks that it takes to learn E[S²], and with it the mean
// wait, to within its own size. It is 6 for exponential tasks, and about 6/p where a share p of
// long ones dominates.
func (m Moments) rarity() float64 {
	if math.IsInf(m.Fourth, 1) {
		return m.Fourth
	}
	if ratio := m.Fourth / m.Second / m.Second; ratio > 1 {
		return ratio
	}
	return 1
}

// TailNote says why the normal interval of a finite mean deserves doubt under these laws, or is
// empty where it does not.
func TailNote(arrivals, service dist.Law) string {
	return cmp.Or(MomentsOf(service).TailNote(arrivals), SkewNote(service))
}

// SkewNote warns of a tail, such as a wide lognormal's, in which ever rarer tasks go on mattering.
// The mean of S², and with it a mean wait, is skewed until it has about E[S⁶]²/E[S⁴]³ tasks, and
// the first round of replications has some 4,096 times the rarity. A power tail with no sixth moment
// is left to TailNote: there the figure is infinite however little weight the tail has.
func SkewNote(service dist.Law) string {
	m := MomentsOf(service)
	ratio := service.Moment(6) / m.Fourth
	if tasks := ratio * ratio / m.Fourth; tasks > doubtfulSkew*m.rarity() && !math.IsInf(tasks, 1) {
		return "service times have so long a tail that a short run's interval may be too narrow and its value too low; check it at a tighter precision"
	}
	return ""
}

// TailNote is the function of that name, for a service time known only by its moments.
func (m Moments) TailNote(arrivals dist.Law) string {
	switch r := m.rarity(); {
	case math.IsInf(r, 1):
		return "service times have an infinite fourth moment, so the interval may be too narrow and the value too low; prefer quantiles, or a formula"
	case r > doubtfulRarity:
		return fmt.Sprintf("tasks as rare as one in %.0e cause much of the wait, so the interval may be too narrow; set jobs well above that, or prefer quantiles", r)
	case math.IsInf(arrivals.Moment(2), 1):
		return "gaps between arrivals have infinite variance, so runs settle slowly near saturation; check the value at a tighter precision"
	}
	return ""
}
