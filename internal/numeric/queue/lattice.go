package queue

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
)

const (
	latticePoints = 256
	// MaxSpeeds is the most different speeds that IndependentExtremes is meant for: each costs a lattice.
	MaxSpeeds = 64
)

// IndependentExtremes brackets the responses of M/G/1 queues, were the queues independent: it
// returns a lower bound on the mean of the smallest and an upper bound on the mean of the largest.
// Every queue of the bank must be stable, and the service time must have a finite variance.
//
// A response is a service time plus a geometric number of residual service times (Beneš 1957).
// Each of these is spread to its two neighbours on a lattice so that its mean stays. That can only
// raise the mean of a maximum, which is convex, and lower that of a minimum, so the lattice costs
// about a percent of tightness and no validity. What lies past its end is known from the means.
func IndependentExtremes(rate float64, service dist.Law, bank Bank) (smallest, largest float64) {
	moments, n := MomentsOf(service), bank.Servers()
	slowest := moments.Times(1 / bank.Slowest())
	tailScale := slowest.Second / (2 * slowest.Mean * (1 - rate*slowest.Mean))
	end := OrderStatistic(service, bank, n).Mean + (Harmonic(n)+4)*tailScale
	// Steps are powers of 2^(1/4), so that neighbouring loads share their lattice laws.
	step := math.Exp2(math.Ceil(4*math.Log2(end/latticePoints)) / 4)

	var logAllDone, logAllLate [latticePoints]float64
	for _, g := range bank {
		task, count := moments.Times(1/g.Speed), float64(g.Count)
		beyond := MG1Response(rate, task.Mean, task.Second)
		for j, late := range latticeOf(service, step*g.Speed).response(rate * task.Mean) {
			logAllDone[j] += count * math.Log1p(-late)
			logAllLate[j] += count * math.Log(late)
			beyond -= step * late
		}
		largest += count * max(0, beyond)
	}
	for j := range logAllDone {
		largest -= step * math.Expm1(logAllDone[j])
		smallest += step * math.Exp(logAllLate[j])
	}
	return smallest, largest
}

// A lattice holds a service time and its residual, both spread to the multiples of a step.
type lattice struct {
	serviceTail []float64 // P(service > j steps)
	residual    []float64 // P(residual = j steps)
}

type latticeKey struct {
	law  string
	step float64
}

var lattices = memo.Table[latticeKey, *lattice]{Capacity: 1 << 11}

func latticeOf(law dist.Law, step float64) *lattice {
	return lattices.Get(latticeKey{law.String(), step}, func() *lattice { return newLattice(law, step, latticePoints) })
}

func newLattice(law dist.Law, step float64, points int) *lattice {
	l, mean, carried := &lattice{make([]float64, points), make([]float64, points)}, law.Mean(), 0.0
	for j := range points {
		area, moment := cellIntegrals(law.Survival, float64(j)*step, step, 1e-10*mean)
		l.serviceTail[j] = area / step
		l.residual[j] = (area - moment/step + carried) / mean
		carried = moment / step
	}
	return l
}

// MG1Tail gives the share of an M/G/1 queue's responses beyond j + ½ steps, for each j below points.
// Its relative error falls with the square of the step.
func MG1Tail(service dist.Law, load, step float64, points int) []float64 {
	if points == latticePoints {
		return latticeOf(service, step).response(load)
	}
	return newLattice(service, step, points).response(load)
}

// cellIntegrals returns the integrals of P(X > x) and of (x − from) P(X > x) over a cell.
func cellIntegrals(survival func(float64) float64, from, width, tolerance float64) (area, moment float64) {
	if first := survival(from); first*width < 1e-6*tolerance || first == survival(from+width) {
		return first * width, first * width * width / 2
	}
	coarse := 0.0
	for i, node := range panelNodes {
		height := width * survival(from+node*width)
		area += kronrodWeights[i] * height
		moment += kronrodWeights[i] * height * node * width
		coarse += lobattoWeights[i] * height
	}
	if !(math.Abs(area-coarse) > tolerance) {
		return area, moment
	}
	half := width / 2
	leftArea, leftMoment := cellIntegrals(survival, from, half, tolerance)
	rightArea, rightMoment := cellIntegrals(survival, from+half, half, tolerance)
	return leftArea + rightArea, leftMoment + rightMoment + half*rightArea
}

// response returns P(response > j steps). With chance 1−load a response is a service time, and
// otherwise a residual plus another response.
func (l *lattice) response(load float64) []float64 {
	late, residualTail := make([]float64, len(l.residual)), 1.0
	for j := range late {
		residualTail -= l.residual[j]
		sum := max(0, residualTail)
		for i, earlier := range late[:j] {
			sum += earlier * l.residual[j-i]
		}
		late[j] = min(1, ((1-load)*l.serviceTail[j]+load*sum)/(1-load*l.residual[0]))
	}
	return late
}
