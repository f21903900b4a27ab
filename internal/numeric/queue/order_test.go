package queue

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/forksweep/forksweep/dist"
)

func TestOrderStatisticsMatchClosedForms(t *testing.T) {
	for _, r := range []rank{{1, 2}, {2, 2}, {3, 7}, {1, 4096}, {2048, 4096}, {4096, 4096}} {
		k, n, bank := float64(r.k), float64(r.n), Bank{{2, r.n}}
		what := fmt.Sprintf("%d of %d ", r.k, r.n)

		got := OrderStatistic(law(t, "uniform(min=0, max=2)"), bank, r.k)
		near(t, what+"uniform mean", got.Mean, k/(n+1), 1e-8)
		near(t, what+"uniform second", got.Second, k*(k+1)/((n+1)*(n+2)), 1e-8)

		// The shift hides the law from the closed form, and adds nothing.
		got, want := OrderStatistic(law(t, "exponential(shift=1e-18)"), bank, r.k), OrderStatistic(law(t, "exponential"), bank, r.k)
		near(t, what+"exponential mean", got.Mean, want.Mean, 1e-9)
		near(t, what+"exponential second", got.Second, want.Second, 1e-9)
		near(t, what+"exponential fourth", got.Fourth, want.Fourth, 1e-6)

		for _, shape := range []float64{1.01, 2, 2.01, 5} {
			pareto := law(t, fmt.Sprintf("pareto(shape=%g)", shape))
			moment := func(order float64) float64 {
				product := math.Pow(pareto.Quantile(0)/2, order)
				for running := n; running > n-k; running-- {
					product *= running * shape / max(0, running*shape-order)
				}
				return product
			}
			got := OrderStatistic(pareto, bank, r.k)
			near(t, what+pareto.String()+" mean", got.Mean, moment(1), 1e-7)
			near(t, what+pareto.String()+" second", got.Second, moment(2), 1e-7)
		}
	}
}

func TestOrderStatisticsOfUnequalServers(t *testing.T) {
	exponential := law(t, "exponential")
	bank := NewBank([]float64{1, 3, 0.25, 1, 2})
	for k := 1; k <= 5; k++ {
		near(t, fmt.Sprint("rank ", k), OrderStatistic(exponential, bank, k).Mean, ExponentialOrderMean(bank, k), 1e-9)
	}
	for _, k := range []int{2, 150, 300} {
		almostEqual := Bank{{1 + 1e-12, 100}, {1, 200}}
		near(t, fmt.Sprint("rank ", k, " of 300"), ExponentialOrderMean(almostEqual, k), Harmonic(300)-Harmonic(300-k), 1e-9)
	}
}

func TestOrderStatisticsOfSamples(t *testing.T) {
	for _, size := range []int{2, 10, 1000} {
		samples := make([]float64, size)
		dist.NewStreams([32]byte{}, 0).Times("samples", law(t, "exponential"), 1).Fill(samples)
		samples[0] = 0
		slices.Sort(samples)
		empirical, err := dist.Empirical(samples)
		if err != nil {
			t.Fatal(err)
		}
		largest := 0.0
		for i, x := range samples {
			largest += x * (math.Pow(float64(i+1)/float64(size), 4) - math.Pow(float64(i)/float64(size), 4))
		}
		near(t, fmt.Sprint(size, " samples"), OrderStatistic(empirical, Bank{{1, 4}}, 4).Mean, largest, 1e-5)
	}
}

func TestShortestWork(t *testing.T) {
	near(t, "3 of 7 uniform times", ShortestWork(law(t, "uniform(min=0, max=1)"), 3, 7), (1+2+3)/8.0, 1e-8)
}

func TestVarmaMakowskiOrderMatchesTheAlternatingSum(t *testing.T) {
	choose := func(n, k int) float64 {
		product := 1.0
		for i := range k {
			product *= float64(n-i) / float64(i+1)
		}
		return product
	}
	const n = 10 // small enough for the sum to keep ten digits
	for k := 1; k <= n; k++ {
		sum, sign := 0.0, 1.0
		for i := k; i <= n; i++ {
			sum += sign * choose(i-1, k-1) * choose(n, i) * definingSum(int64(i))
			sign = -sign
		}
		near(t, fmt.Sprint("rank ", k), VarmaMakowskiOrder(k, n), sum, 1e-8)
	}
	near(t, "last of 4096", VarmaMakowskiOrder(4096, 4096), VarmaMakowski(4096), 1e-8)
}
