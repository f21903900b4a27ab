package queue

import (
	"math"
	"math/big"
	"testing"
)

// definingSum evaluates V_K in rational arithmetic, where cancellation costs nothing.
func definingSum(k int64) float64 {
	total := new(big.Rat)
	for r := int64(1); r <= k; r++ {
		inner := new(big.Rat)
		for m := int64(1); m <= r; m++ {
			numerator := new(big.Int).Binomial(r, m)
			numerator.Mul(numerator, new(big.Int).MulRange(1, m-1))
			inner.Add(inner, new(big.Rat).SetFrac(numerator, new(big.Int).Exp(big.NewInt(r), big.NewInt(m+1), nil)))
		}
		inner.Mul(inner, new(big.Rat).SetInt(new(big.Int).Binomial(k, r)))
		if r%2 == 0 {
			inner.Neg(inner)
		}
		total.Add(total, inner)
	}
	v, _ := total.Float64()
	return v
}

func TestVarmaMakowskiMatchesItsDefiningSum(t *testing.T) {
	for _, k := range []int{1, 2, 3, 8, 32, 64, 100} {
		if got, want := VarmaMakowski(k), definingSum(int64(k)); math.Abs(got-want) > 1e-11 {
			t.Errorf("V_%d = %.14g, want %.14g", k, got, want)
		}
	}
}

func TestConstantsContinuePastTheirTables(t *testing.T) {
	const n = tabulated + 1
	if step := Harmonic(n) - Harmonic(n-1); math.Abs(step*n-1) > 1e-9 {
		t.Errorf("H_%d − H_%d = %g", n, n-1, step)
	}
	before, after := VarmaMakowski(n-1)-VarmaMakowski(n-2), VarmaMakowski(n)-VarmaMakowski(n-1)
	if ratio := after / before; ratio < 0.999 || ratio >= 1 {
		t.Errorf("V_K grows by %g, then by %g", before, after)
	}
}
