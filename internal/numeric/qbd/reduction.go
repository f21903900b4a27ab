package qbd

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// maxReductions is ample: k steps account for excursions over 2^k levels.
	maxReductions = 60
	// tolerance is the error left in Local + Up·G, relative to Up.
	tolerance = 1e-15
	// negligible entries are set to zero. gonum skips zeros, and is slowed a hundredfold by the
	// subnormal numbers that their products would become.
	negligible = 1e-60
)

// occupation returns −(Local + Up·G)⁻¹: the mean time spent in each phase of a level before first
// going below it, where G is the law of the phase at that moment.
//
// It uses cyclic reduction (Bini and Meini 1995), each step of which removes every other level.
func (p Process) occupation() (*mat.Dense, error) {
	if err := p.checkDrift(); err != nil {
		return nil, err
	}
	scale := rowNorm(p.Local)
	up, local, down := scaled(1/scale, p.Up), scaled(1/scale, p.Local), scaled(1/scale, p.Down)
	shift(up, local, down)
	goal := tolerance * rowNorm(up)
	lowest := mat.DenseCopyOf(local)

	for range maxReductions {
		var lu mat.LU
		var viaUp, viaDown mat.Dense
		lu.Factorize(scaled(-1, local))
		if err := errors.Join(lu.SolveTo(&viaUp, false, up), lu.SolveTo(&viaDown, false, down)); err != nil {
			return nil, fmt.Errorf("cyclic reduction: %w", err)
		}
		prune(&viaUp)
		prune(&viaDown)
		upAndBack := product(up, &viaDown)
		lowest.Add(lowest, upAndBack)
		up = product(up, &viaUp)

		// What lowest still lacks is up·G^(2^k), and viaDown tends to the square root of that power.
		if power := rowNorm(&viaDown); rowNorm(up)*power*power <= goal {
			var inverse mat.Dense
			if err := inverse.Inverse(lowest); err != nil {
				return nil, fmt.Errorf("cyclic reduction: %w", err)
			}
			prune(&inverse)
			return scaled(-1/scale, &inverse), nil
		}
		local.Add(local, upAndBack)
		local.Add(local, product(down, &viaUp))
		down = product(down, &viaDown)
	}
	return nil, fmt.Errorf("cyclic reduction did not converge in %d steps", maxReductions)
}

// shift moves G's eigenvalue 1 to 0 and leaves Local + Up·G as it is (He, Meini and Rhee 2001).
// Near saturation this saves steps, and keeps the digits that are otherwise lost there.
func shift(up, local, down *mat.Dense) {
	n, _ := up.Dims()
	for i := range n {
		local.Set(i, 0, local.At(i, 0)+Total(up.RowView(i)))
		down.Set(i, 0, down.At(i, 0)-Total(down.RowView(i)))
	}
}

func product(a, b *mat.Dense) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func scaled(factor float64, a *mat.Dense) *mat.Dense {
	var c mat.Dense
	c.Scale(factor, a)
	return &c
}

func identity(n int) *mat.Dense {
	a := mat.NewDense(n, n, nil)
	for i := range n {
		a.Set(i, i, 1)
	}
	return a
}

func rowNorm(a *mat.Dense) float64 { return a.Norm(math.Inf(1)) }

func prune(a *mat.Dense) {
	entries := a.RawMatrix().Data
	for i, x := range entries {
		if math.Abs(x) < negligible {
			entries[i] = 0
		}
	}
}
