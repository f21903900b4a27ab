package queue

import (
	"math"
	"sort"

	"github.com/forksweep/forksweep/dist"
)

// A Time is a random time that need not have a dist.Law, such as the longest of several tasks.
type Time struct {
	Moments
	// Survival is P(time > x). It is for one goroutine at a time.
	Survival func(x float64) float64
	// TailIndex is as from the function of that name.
	TailIndex float64
}

// TimeOf is scale × a time of this law.
func TimeOf(law dist.Law, scale float64) Time {
	return Time{MomentsOf(law).Times(scale), func(x float64) float64 { return law.Survival(x / scale) }, TailIndex(law)}
}

// OrderTime is the time whose moments OrderStatistic gives.
func OrderTime(law dist.Law, bank Bank, k int) Time {
	late := bank.Servers() - k + 1
	return Time{OrderStatistic(law, bank, k), orderSurvival(law.Survival, bank, k), TailIndex(law) * float64(late)}
}

// A Tail covers this many octaves below and above the mean. Any longer time acts as an endless one.
const octavesBelow, octavesAbove = 40, 100

// eighths are the steps of a Tail within an octave, as literals to be the same on every architecture.
var eighths = [...]float64{1, 1.09375, 1.1875, 1.3125, 1.4375, 1.5625, 1.6875, 1.84375}

// A Tail is a table of a Time's survival function. It says how much of the mean lies in long
// times, and samples the residual time, whose density is proportional to the survival function.
type Tail struct {
	time Time
	// edges start at 0. The last bin, from the last edge on, has no end.
	edges, survival []float64
	// envelope[i] is the area, from edge i on, under the staircase that lies above the survival function.
	envelope []float64
}

// Tail tabulates the time, with about a thousand calls of Survival.
func (t Time) Tail() *Tail {
	tail := &Tail{time: t, edges: []float64{0}, survival: []float64{1}}
	_, exponent := math.Frexp(t.Mean * 1.001) // a mean of 1 may be computed as a hair less
	last := 0
	for step := 0; step < (octavesBelow+octavesAbove)*len(eighths) && tail.survival[last] > 0; step++ {
		x := math.Ldexp(eighths[step%len(eighths)], exponent-octavesBelow+step/len(eighths))
		tail.edges, tail.survival = append(tail.edges, x), append(tail.survival, min(t.Survival(x), tail.survival[last]))
		last++
	}
	tail.envelope = make([]float64, last+1)
	tail.envelope[last] = tail.edges[last] * tail.survival[last] / (t.TailIndex - 1)
	for i := last - 1; i >= 0; i-- {
		tail.envelope[i] = tail.envelope[i+1] + float64((tail.edges[i+1]-tail.edges[i])*tail.survival[i])
	}
	return tail
}

// ExceededBy is about the time that is exceeded with the given chance.
func (t *Tail) ExceededBy(chance float64) float64 {
	return t.edges[sort.Search(len(t.edges)-1, func(i int) bool { return t.survival[i] <= chance })]
}

// ShareBeyond is about E[(time − x)⁺]/E[time], the chance that a residual time exceeds x.
func (t *Tail) ShareBeyond(x float64) float64 {
	return t.envelope[sort.Search(len(t.edges)-1, func(i int) bool { return t.edges[i] >= x })] / t.envelope[0]
}

// Residual draws the time that is left of a task which is met in service. It is exact, by rejection
// from the staircase.
func (t *Tail) Residual(uniforms *dist.Sampler) float64 {
	last := len(t.edges) - 1
	for {
		area := uniforms.Next() * t.envelope[0]
		bin := sort.Search(last, func(i int) bool { return t.envelope[i+1] < area })
		if bin == last {
			return t.edges[last]
		}
		x := t.edges[bin] + float64(uniforms.Next()*(t.edges[bin+1]-t.edges[bin]))
		if height := uniforms.Next() * t.survival[bin]; height < t.survival[bin+1] || height < t.time.Survival(x) {
			return x
		}
	}
}

// QuorumSkew is about the squared skewness of the time until all but late−1 of so many independent
// M/G/1 queues, at this load, have served a task each. It takes a response to be long when one
// residual time in its wait is, or its own task, which is exact far out in a heavy tail (Pakes 1975).
func (t *Tail) QuorumSkew(load float64, queues, late int) float64 {
	var second, third float64
	for i, x := range t.edges[1:] {
		long := load * t.envelope[i] / t.envelope[0]
		mass := binomialTail(queues, late, t.survival[i]+long/(1-load+long)) * (x - t.edges[i]) / t.time.Mean
		x /= t.time.Mean
		second, third = second+2*x*mass, third+3*x*x*mass
	}
	return third * third / (second * second * second)
}
