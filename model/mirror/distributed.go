package mirror

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forksweep/forksweep/internal/numeric/qbd"
	"github.com/forksweep/forksweep/model"
)

// forkJoinJobs stands in for a mean, to name the quantiles of the number of jobs after.
const forkJoinJobs = "forkjoin_jobs"

// taskRate is the rate at which tasks reach a server under the distributed policy.
func (m markovian) taskRate(server int) float64 {
	return m.forkJoinRate() + m.route[server]*m.regularRate()
}

// utilization and spareRate describe the M/M/1 queue that a server is by itself. A task's response
// there is exponential with the spare rate.
func (m markovian) utilization(server int) float64 { return m.taskRate(server) / m.serviceRate[server] }

func (m markovian) spareRate(server int) float64 { return m.serviceRate[server] - m.taskRate(server) }

// A truncated is the steady state of the distributed policy when the second queue turns away tasks
// beyond a truncation (Towsley and Yu 1987, section 2). The first queue's length N₁ is the level,
// and the second's, N₂, is the phase: P(N₁ ≥ n, N₂ = j) is entry j of second·Rⁿ.
//
// Its queues are never longer than the real ones (theorem 1). So the later of its two tasks ends
// too soon, which gives lower bounds. So does the earlier one; and as the two ends add up to the
// ends at the two real servers, whose laws are known, that gives upper bounds (eq. 7).
type truncated struct {
	markovian
	second []float64
	rate   *mat.Dense
}

func (m markovian) truncate(truncation int) (truncated, error) {
	n := truncation + 1
	p := qbd.Process{Up: mat.NewDense(n, n, nil), Local: mat.NewDense(n, n, nil), Down: mat.NewDense(n, n, nil)}
	second := make([]float64, n)
	for j := range n {
		longer := min(j+1, truncation)
		addRate(p.Up, j, longer, m.forkJoinRate())
		addRate(p.Up, j, j, m.route[0]*m.regularRate())
		addRate(p.Local, j, longer, m.route[1]*m.regularRate())
		addRate(p.Local, j, max(j-1, 0), m.serviceRate[1])
		addRate(p.Down, j, j, m.serviceRate[0])
		addRate(p.Local, j, j, -m.rate-m.serviceRate[0]-m.serviceRate[1])

		// The second queue by itself is M/M/1 with finite room.
		u := m.utilization(1)
		second[j] = (1 - u) * math.Pow(u, float64(j)) / (1 - math.Pow(u, float64(n)))
	}
	rate, err := p.Rate()
	return truncated{markovian: m, second: second, rate: rate}, err
}

func addRate(block *mat.Dense, from, to int, rate float64) {
	block.Set(from, to, block.At(from, to)+rate)
}

func (m markovian) distributedBounds(truncation int, quantiles []float64) []bracket {
	t, err := m.truncate(truncation)
	if err != nil {
		return m.distributedUnknown(quantiles, err.Error())
	}
	bounds, tails := []bracket{t.meanBounds()}, newJointTails(t)
	for _, p := range quantiles {
		bounds = append(bounds, tails.responseBounds(p))
		if m.regularShare == 0 {
			bounds = append(bounds, tails.jobsBounds(p))
		}
	}
	return bounds
}

func (m markovian) distributedUnknown(quantiles []float64, note string) []bracket {
	bounds := []bracket{unknown(forkJoinMean, note)}
	for _, p := range quantiles {
		bounds = append(bounds, unknown(model.QuantileName(forkJoinMean, p), note))
		if m.regularShare == 0 {
			bounds = append(bounds, unknown(model.QuantileName(forkJoinJobs, p), note))
		}
	}
	return bounds
}

// meanBounds integrates eqs 19 and 21 of Towsley and Yu (1987) in closed form.
func (t truncated) meanBounds() bracket {
	// The earlier end has mean Σₖ μ₂ᵏ·second·M^−(k+1)·[j ≥ k], for M = μ₁(I − R) + μ₂I (eq. 20).
	n := len(t.second)
	var m mat.Dense
	m.Scale(-t.serviceRate[0]/t.serviceRate[1], t.rate)
	for j := range n {
		addRate(&m, j, j, 1+t.serviceRate[0]/t.serviceRate[1])
	}
	var inverse mat.Dense
	if err := inverse.Inverse(&m); err != nil {
		return unknown(forkJoinMean, err.Error())
	}
	earlier := 0.0
	term, next := mat.NewVecDense(n, slices.Clone(t.second)), mat.NewVecDense(n, nil)
	for k := range n {
		next.MulVec(inverse.T(), term)
		term, next = next, term
		earlier += qbd.Total(term.SliceVec(k, n)) / t.serviceRate[1]
	}
	high := 1/t.spareRate(0) + 1/t.spareRate(1) - earlier
	return bracket{metric: forkJoinMean, low: high - t.meanGap(n-1), high: high}
}

// meanGap is how much truncation takes off a task's mean response at the second server. That is
// also the gap between the bounds, which is thus known before any chain is solved.
func (m markovian) meanGap(truncation int) float64 {
	room := float64(truncation + 1)
	overflow := math.Pow(m.utilization(1), room)
	return room * overflow / (1 - overflow) / m.serviceRate[1]
}

// busierFirst renumbers the servers. That makes no difference to the answer, and the shorter queue is cut sooner.
func (m markovian) busierFirst() markovian {
	if m.utilization(1) > m.utilization(0) {
		slices.Reverse(m.route[:])
		slices.Reverse(m.serviceRate[:])
	}
	return m
}

func (m markovian) tightDistributedBounds(quantiles []float64) []bracket {
	m = m.busierFirst()
	leastMean := 1 / min(m.spareRate(0), m.spareRate(1))
	truncation := cheapTruncation
	for m.meanGap(truncation) > agreement*leastMean {
		if truncation++; truncation > maxTruncation {
			return m.distributedUnknown(quantiles, "")
		}
	}
	// The bounds on the distribution differ by no more than the chance that the real queue overflows.
	for _, p := range quantiles {
		for truncation < maxTruncation && math.Pow(m.utilization(1), float64(truncation+1)) > agreement*min(p, 1-p)/2 {
			truncation++
		}
	}
	return m.distributedBounds(truncation, quantiles)
}
