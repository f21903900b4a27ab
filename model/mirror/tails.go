package mirror

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const (
	// negligible is a probability that cannot change a quantile.
	negligible = 1e-20
	// maxLevels limits the table of joint tails. Only a busy first server that is also many times
	// faster than the second needs more.
	maxLevels = 8192
)

var tooManyLevelsNote = fmt.Sprintf("needs more than %d tasks in the first queue; use the simulation", maxLevels)

// jointTails tabulates P(N₁ ≥ n, N₂ ≥ k) for a truncated system, as far in n as is asked.
type jointTails struct {
	truncated
	table [][]float64
	// next is second·Rⁿ for the first n that is not in the table.
	next *mat.VecDense
}

func newJointTails(t truncated) *jointTails {
	return &jointTails{truncated: t, next: mat.NewVecDense(len(t.second), slices.Clone(t.second))}
}

// row returns P(N₁ ≥ n, N₂ ≥ k) by k.
func (t *jointTails) row(n int) []float64 {
	for len(t.table) <= n {
		row := slices.Clone(t.next.RawVector().Data)
		for k := len(row) - 2; k >= 0; k-- {
			row[k] += row[k+1]
		}
		t.table = append(t.table, row)
		following := new(mat.VecDense)
		following.MulVec(t.rate.T(), t.next)
		t.next = following
	}
	return t.table[n]
}

// survivalBounds are eqs 19 and 21 of Towsley and Yu (1987). Eq. 21 is misprinted there; it is
// P(later end > w) ≤ P(T₁ > w) + P(T₂ > w) − P(both truncated ends > w).
func (t *jointTails) survivalBounds(w float64) (low, high float64, ok bool) {
	second, both, ok := t.outlast(w)
	first := math.Exp(-t.spareRate(0) * w)
	return first + second - both, first + math.Exp(-t.spareRate(1)*w) - both, ok
}

// responseBounds inverts survivalBounds.
func (t *jointTails) responseBounds(p float64) bracket {
	metric, complete := model.QuantileName(forkJoinMean, p), true
	quantile := func(lower bool) float64 {
		return queue.Exceeded(func(w float64) float64 {
			low, high, ok := t.survivalBounds(w)
			if complete = complete && ok; lower {
				return low
			}
			return high
		}, 1-p, 1/t.serviceRate[0])
	}
	low, high := quantile(true), quantile(false)
	if !complete {
		return unknown(metric, tooManyLevelsNote)
	}
	return bracket{metric: metric, low: low, high: high}
}

// outlast returns the chance that the second task of a job is unfinished after time w, and that
// both are. A task is unfinished while its server has ended no more tasks than it found there.
func (t *jointTails) outlast(w float64) (second, both float64, ok bool) {
	if w == 0 {
		return 1, 1, true
	}
	ended := make([]float64, len(t.second))
	for k := range ended {
		ended[k] = distuv.Poisson{Lambda: t.serviceRate[1] * w}.Prob(float64(k))
	}
	second = floats.Dot(ended, t.row(0))
	first := distuv.Poisson{Lambda: t.serviceRate[0] * w}
	for n := 0; second > negligible && t.row(n)[0] > negligible; n++ {
		switch chance := first.Prob(float64(n)); {
		case n >= maxLevels:
			return second, both, false
		case chance > negligible:
			both += chance * floats.Dot(ended, t.row(n))
		case float64(n) > first.Lambda:
			return second, both, true
		}
	}
	return second, both, true
}

// jobsBounds inverts eqs 22 to 24 of Towsley and Yu (1987). With no regular jobs, the number of
// jobs in the system is the length of the longer queue.
func (t *jointTails) jobsBounds(p float64) bracket {
	quantile := func(lower bool) float64 {
		// exceeds(x) is P(jobs > x), which steps down at whole numbers.
		exceeds := func(x float64) float64 {
			reach := math.Floor(x) + 1
			var second, both float64
			if reach < float64(len(t.second)) {
				k := int(reach)
				second, both = t.row(0)[k], t.row(k)[k]
			}
			if !lower {
				second = math.Pow(t.utilization(1), reach)
			}
			return math.Pow(t.utilization(0), reach) + second - both
		}
		if exceeds(0) <= 1-p {
			return 0
		}
		return math.Floor(queue.Exceeded(exceeds, 1-p, 1))
	}
	return bracket{metric: model.QuantileName(forkJoinJobs, p), low: quantile(true), high: quantile(false)}
}
