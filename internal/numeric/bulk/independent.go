package bulk

import (
	"errors"
	"math"

	"github.com/forksweep/forksweep/internal/base/bisect"
	"gonum.org/v1/gonum/integrate/quad"
)

// IndependentMean is the mean longest sojourn as if the queues were independent: ∫ 1 − (1 − S(t))^N dt,
// where S is one queue's survival function (Kumar and Shorey 1993, eq. 8). That longest sojourn is
// stochastically larger than the true one where the sub-batch sizes are associated.
//
// The integral of N·S is known, so only what the integrand falls short of that is integrated. This
// is less than N·S/2 of the integrand, which bounds what is lost by stopping, however long the tail.
func (p Parallel) IndependentMean() (float64, error) {
	one, err := newSojourn(p)
	if err != nil {
		return 0, err
	}
	if p.Queues == 1 {
		return one.mean, nil
	}
	queues := float64(p.Queues)
	const lostShare, tolerance = 1e-7, 1e-8
	shortfall := func(t float64) float64 {
		s := one.survival(t)
		return queues*s + math.Expm1(queues*math.Log1p(-s))
	}
	noise := queues * one.tolerance
	panel := func(from, to float64) float64 { return quad.Fixed(shortfall, from, to, 8, quad.Legendre{}, 0) }
	var refine func(from, to, coarse float64) float64
	refine = func(from, to, coarse float64) float64 {
		middle := (from + to) / 2
		left, right := panel(from, middle), panel(middle, to)
		if math.Abs(left+right-coarse) <= tolerance*one.mean+noise*(to-from) || one.exhausted() {
			return left + right
		}
		return refine(from, middle, left) + refine(middle, to, right)
	}

	// The panels start at the shortest scale that the law has, and double.
	first := one.typical()
	for _, branch := range one.branches {
		first = min(first, branch.Shape/branch.Rate)
	}
	mean := queues * one.mean
	for from, to := 0.0, first; ; from, to = to, 2*to {
		mean -= refine(from, to, panel(from, to))
		last := queues*one.survival(to) <= 2*lostShare+noise
		if one.exhausted() {
			return 0, errInversionBudget
		}
		if last {
			return mean, nil
		}
	}
}

// IndependentExceeded returns the inverse survival function of that longest sojourn: the time that
// it exceeds with a given chance. All calls share one budget.
func (p Parallel) IndependentExceeded() func(chance float64) (float64, error) {
	one, err := newSojourn(p)
	return func(chance float64) (float64, error) {
		if err != nil {
			return 0, err
		}
		return one.exceeded(-math.Expm1(math.Log1p(-chance) / float64(p.Queues)))
	}
}

// IndependentSurvival returns the survival function of that longest sojourn. All calls share one budget.
func (p Parallel) IndependentSurvival() (func(t float64) (float64, error), error) {
	one, err := newSojourn(p)
	if err != nil {
		return nil, err
	}
	return func(t float64) (float64, error) {
		chance := one.tails[0]
		if t > 0 {
			chance = one.survival(t)
		}
		switch {
		case one.exhausted():
			return 0, errInversionBudget
		case chance < 100*one.tolerance:
			return 0, errors.New("this share is too small for the accuracy of the Laplace inversion")
		}
		return -math.Expm1(float64(p.Queues) * math.Log1p(-chance)), nil
	}, nil
}

func (s *sojourn) exceeded(chance float64) (float64, error) {
	if min(chance, s.tails[0]-chance) < 100*s.tolerance {
		return 0, errors.New("this quantile lies too far out for the accuracy of the Laplace inversion")
	}
	high := bisect.Near(func(x float64) bool { return s.exhausted() || !(s.survival(x) > chance) }, s.typical(), 1e-8)
	if s.exhausted() {
		return 0, errInversionBudget
	}
	return high, nil
}
