package markov

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// cycle is a closed cycle of four single queues, whose law is a product (Gordon and Newell 1967).
func cycle(t *testing.T, jobs int, rates [4]float64) (*Chain, []float64) {
	t.Helper()
	chain, states, err := Explore([4]int{jobs}, 1e6, func(s [4]int, to func([4]int, float64)) {
		for i, rate := range rates {
			if next := s; s[i] > 0 {
				next[i]--
				next[(i+1)%4]++
				to(next, rate)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	law := make([]float64, len(states))
	for i, s := range states {
		law[i] = 1
		for k, n := range s {
			law[i] *= math.Pow(rates[k], -float64(n))
		}
	}
	floats.Scale(1/total(law), law)
	return chain, law
}

func TestSolversFindTheProductForm(t *testing.T) {
	for _, rates := range [][4]float64{{1, 1, 1, 1}, {1, 1.1, 0.9, 2}, {1000, 1, 0.01, 30}} {
		for _, jobs := range []int{1, 2, 12, 30} {
			chain, want := cycle(t, jobs, rates)
			for name, solve := range map[string]func() ([]float64, error){"chosen": chain.Stationary, "iteration": chain.iterate} {
				if name == "chosen" && jobs > 12 && testing.Short() {
					continue
				}
				got, err := solve()
				if err != nil {
					t.Fatalf("%s, %d jobs, rates %v: %v", name, jobs, rates, err)
				}
				if d := floats.Distance(got, want, 1); !(d < 1e-10) {
					t.Errorf("%s, %d jobs, rates %v: off by %g", name, jobs, rates, d)
				}
			}
		}
	}
}

func TestSolversAgreeWithADenseSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{2, 3, 10, 60} {
		generator := mat.NewDense(n, n, nil)
		chain, states, err := Explore(0, n, func(from int, to func(int, float64)) {
			// Repeated successors and moves to the state itself are both likely.
			for _, next := range []int{(from + 1) % n, random.IntN(n), random.IntN(n), random.IntN(n)} {
				rate := random.ExpFloat64()
				to(next, rate)
				generator.Set(from, next, generator.At(from, next)+rate)
				generator.Set(from, from, generator.At(from, from)-rate)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		unit := mat.NewVecDense(n, nil)
		unit.SetVec(0, 1)
		for i := range n {
			generator.Set(i, 0, 1)
		}
		var want mat.VecDense
		if err := want.SolveVec(generator.T(), unit); err != nil {
			t.Fatal(err)
		}
		for _, solve := range []func() ([]float64, error){chain.Stationary, chain.iterate} {
			got, err := solve()
			if err != nil {
				t.Fatal(err)
			}
			for i, s := range states {
				if !(math.Abs(got[i]-want.AtVec(s)) < 1e-11) {
					t.Errorf("%d states: P(%d) = %g, want %g", n, s, got[i], want.AtVec(s))
				}
			}
		}
	}
}

func TestProbabilitiesMaySpanMoreThanAFloat(t *testing.T) {
	const top = 2000
	chain, states, err := Explore(0, top+1, func(n int, to func(int, float64)) {
		to(min(n+1, top), 10)
		to(max(n-1, 0), 1)
	})
	if err != nil {
		t.Fatal(err)
	}
	law, err := chain.Stationary()
	if err != nil {
		t.Fatal(err)
	}
	for i, n := range states {
		if want := 0.9 * math.Pow(10, float64(n-top)); !(math.Abs(law[i]-want) <= 1e-12*want+1e-190) {
			t.Fatalf("P(%d) = %g, want %g", n, law[i], want)
		}
	}
}

func TestOneState(t *testing.T) {
	chain, _, err := Explore("only", 1, func(s string, to func(string, float64)) { to(s, 1) })
	if err != nil {
		t.Fatal(err)
	}
	if law, err := chain.Stationary(); err != nil || len(law) != 1 || law[0] != 1 {
		t.Errorf("got %v, %v", law, err)
	}
}

func TestExploreStopsAtTheLimit(t *testing.T) {
	if _, _, err := Explore(0, 100, func(n int, to func(int, float64)) { to(n+1, 1) }); !errors.Is(err, ErrTooLarge) {
		t.Errorf("error %v, want ErrTooLarge", err)
	}
}
