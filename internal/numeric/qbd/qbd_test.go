package qbd

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// erlangQueue is M/E_k/1 with tasks of mean 1. The level is the number of jobs.
func erlangQueue(load float64, k int) (Process, Boundary) {
	rate := float64(k)
	p := Process{Up: scaled(load, identity(k)), Local: scaled(-load-rate, identity(k)), Down: mat.NewDense(k, k, nil)}
	for i := range k - 1 {
		p.Local.Set(i, i+1, rate)
	}
	p.Down.Set(k-1, 0, rate)
	b := Boundary{Local: mat.NewDense(1, 1, []float64{-load}), Up: mat.NewDense(1, k, nil), Down: mat.NewDense(k, 1, nil)}
	b.Up.Set(0, 0, load)
	b.Down.Set(k-1, 0, rate)
	return p, b
}

func TestSolveGivesPollaczekKhinchine(t *testing.T) {
	for _, k := range []int{1, 2, 7} {
		for _, load := range []float64{1e-9, 0.3, 0.9, 0.999999} {
			p, b := erlangQueue(load, k)
			s, err := p.Solve(b)
			if err != nil {
				t.Fatalf("k=%d, load %g: %v", k, load, err)
			}
			waiting := load * load * (1 + 1/float64(k)) / (2 * (1 - load))
			if math.Abs(s.MeanExcess/waiting-1) > 1e-8 {
				t.Errorf("k=%d, load %g: %.12g jobs wait, want %.12g", k, load, s.MeanExcess, waiting)
			}
			if busy := Total(s.First) + Total(s.Higher); math.Abs(busy/load-1) > 1e-12 || math.Abs(Total(s.Zero)+busy-1) > 1e-12 {
				t.Errorf("k=%d, load %g: busy %g and idle %g", k, load, busy, Total(s.Zero))
			}
		}
	}
}

func TestNoDriftDownIsUnstable(t *testing.T) {
	for _, load := range []float64{1, 1.01, 50} {
		p, _ := erlangQueue(load, 3)
		if _, err := p.Rate(); !errors.Is(err, ErrUnstable) {
			t.Errorf("load %g: error %v, want ErrUnstable", load, err)
		}
	}
}

// Successive substitution from zero is slow, but rises to the least solution by construction.
func TestRateIsTheLimitOfSubstitution(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 8; n++ {
		block := func(size float64) *mat.Dense {
			a := mat.NewDense(n, n, nil)
			a.Apply(func(int, int, float64) float64 { return size * (0.5 + random.Float64()) }, a)
			return a
		}
		p := Process{Up: block(1), Local: block(2), Down: block(3)}
		for i := range n {
			p.Local.Set(i, i, p.Local.At(i, i)-Total(p.Up.RowView(i))-Total(p.Local.RowView(i))-Total(p.Down.RowView(i)))
		}
		got, err := p.Rate()
		if err != nil {
			t.Fatal(err)
		}
		var stay mat.Dense
		if err := stay.Inverse(scaled(-1, p.Local)); err != nil {
			t.Fatal(err)
		}
		want := mat.NewDense(n, n, nil)
		for range 500 {
			next := product(product(want, want), p.Down)
			next.Add(next, p.Up)
			want = product(next, &stay)
		}
		if !mat.EqualApprox(got, want, 1e-13) {
			t.Errorf("%d phases: R is\n%v, want\n%v", n, mat.Formatted(got), mat.Formatted(want))
		}
	}
}
