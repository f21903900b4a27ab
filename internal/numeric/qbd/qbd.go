// Package qbd solves quasi-birth-and-death processes: continuous-time Markov chains whose states
// are a level, which moves by one at a time and has no upper end, and one of finitely many phases.
package qbd

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// ErrUnstable says that the level drifts upwards, so that there is no steady state.
var ErrUnstable = errors.New("the level does not drift down")

// A Process is the part of a generator that repeats from level to level. The blocks are square,
// their sum has rows that add up to zero, and that sum has one closed class of phases.
type Process struct{ Up, Local, Down *mat.Dense }

// A Boundary is level 0, which may have phases of its own. Level 1 keeps the Process's Local and Up.
type Boundary struct {
	// Local is within level 0, Up from level 0 to level 1, and Down from level 1 to level 0.
	Local, Up, Down *mat.Dense
}

// A SteadyState is the stationary law, as vectors by phase.
type SteadyState struct {
	// Zero is the probability of level 0, First that of level 1, and Higher that of all the rest.
	Zero, First, Higher *mat.VecDense
	// MeanExcess is the mean of the level's excess over 1.
	MeanExcess float64
}

// Rate returns Neuts's matrix R, the least non-negative solution of Up + R·Local + R²·Down = 0.
// Past the boundary, each level's probabilities are those of the level below times R.
func (p Process) Rate() (*mat.Dense, error) {
	occupation, err := p.occupation()
	if err != nil {
		return nil, err
	}
	return product(p.Up, occupation), nil
}

// Solve returns the steady state of the process on top of a boundary.
func (p Process) Solve(b Boundary) (SteadyState, error) {
	occupation, err := p.occupation()
	if err != nil {
		return SteadyState{}, err
	}
	rate, firstRate := product(p.Up, occupation), product(b.Up, occupation)

	// Watched only while at level 0, the process is a finite chain.
	censored := product(firstRate, b.Down)
	censored.Add(censored, b.Local)
	zero, err := stationary(censored)
	if err != nil {
		return SteadyState{}, err
	}

	// Sums over levels are geometric series in R.
	var series mat.LU
	complement := identity(rate.RawMatrix().Rows)
	complement.Sub(complement, rate)
	series.Factorize(complement)
	var first, second, higher, excess mat.VecDense
	first.MulVec(firstRate.T(), zero)
	second.MulVec(rate.T(), &first)
	if err := errors.Join(series.SolveVecTo(&higher, true, &second), series.SolveVecTo(&excess, true, &higher)); err != nil {
		return SteadyState{}, fmt.Errorf("summing over levels: %w", err)
	}

	mass := 1 + Total(&first) + Total(&higher)
	for _, v := range []*mat.VecDense{zero, &first, &higher} {
		v.ScaleVec(1/mass, v)
	}
	return SteadyState{Zero: zero, First: &first, Higher: &higher, MeanExcess: Total(&excess) / mass}, nil
}

// checkDrift applies the mean drift condition (Neuts 1981, theorem 3.1.1).
func (p Process) checkDrift() error {
	var phases mat.Dense
	phases.Add(p.Up, p.Local)
	phases.Add(&phases, p.Down)
	law, err := stationary(&phases)
	if err != nil {
		return err
	}
	var up, down mat.VecDense
	up.MulVec(p.Up.T(), law)
	down.MulVec(p.Down.T(), law)
	// A drift that is zero must not pass for negative by rounding.
	if Total(&up) >= (1-1e-12)*Total(&down) {
		return ErrUnstable
	}
	return nil
}

// stationary solves a small dense generator, with the total mass in place of one balance equation.
func stationary(generator *mat.Dense) (*mat.VecDense, error) {
	n, _ := generator.Dims()
	equations := mat.DenseCopyOf(generator)
	if norm := rowNorm(generator); norm > 0 {
		equations.Scale(1/norm, equations)
	}
	for i := range n {
		equations.Set(i, 0, 1)
	}
	var lu mat.LU
	lu.Factorize(equations)
	unit, law := mat.NewVecDense(n, nil), new(mat.VecDense)
	unit.SetVec(0, 1)
	if err := lu.SolveVecTo(law, true, unit); err != nil {
		return nil, fmt.Errorf("balancing the phases: %w", err)
	}
	return law, nil
}

// Total adds up a vector from first to last. The last bits of mat.Sum depend on where in memory
// the vector lies.
func Total(v mat.Vector) float64 {
	sum := 0.0
	for i := range v.Len() {
		sum += v.AtVec(i)
	}
	return sum
}
