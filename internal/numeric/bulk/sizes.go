// Package bulk solves queues whose tasks arrive in Poisson batches, for the response time of a
// batch: the time until the last of its tasks is done.
//
// Every solver has a budget of arithmetic that takes well under a second. Past it, the error says
// which limit was met.
package bulk

import (
	"math"

	"github.com/forksweep/forksweep/dist"
)

// Sizes is a law of batch sizes: element n is the chance of n tasks.
type Sizes []float64

// SizesOf tabulates a count law.
func SizesOf(count dist.Count) Sizes {
	sizes := make(Sizes, count.Max()+1)
	for n := range sizes {
		sizes[n] = count.Prob(n)
	}
	return sizes
}

// Single is the law of batches of one task.
func Single() Sizes { return Sizes{0, 1} }

// Mix is the law of a batch that follows a with the given chance, and otherwise b.
func Mix(chance float64, a, b Sizes) Sizes {
	mixed := make(Sizes, max(len(a), len(b)))
	for n, p := range a {
		mixed[n] += chance * p
	}
	for n, p := range b {
		mixed[n] += (1 - chance) * p
	}
	return mixed
}

// Mean is the mean size.
func (s Sizes) Mean() float64 { return s.binomialMoments(1, 1)[1] }

// NonEmpty is the chance of at least one task.
func (s Sizes) NonEmpty() float64 { return s.tails()[0] }

// Dealt is the law of what one server gets when tasks are dealt in turn from a random server.
func (s Sizes) Dealt(servers int) Sizes {
	dealt := make(Sizes, (len(s)-1)/servers+2)
	for n, p := range s {
		extra := float64(n%servers) / float64(servers)
		dealt[n/servers] += float64(p * (1 - extra))
		dealt[n/servers+1] += float64(p * extra)
	}
	return dealt
}

// tails lists P(size > n).
func (s Sizes) tails() []float64 {
	tails := make([]float64, len(s))
	for n := len(s) - 2; n >= 0; n-- {
		tails[n] = tails[n+1] + s[n+1]
	}
	return tails
}

// binomialMoments lists E[K choose j] up to j = order, where K counts the tasks that are left when
// each is kept with chance share.
func (s Sizes) binomialMoments(order int, share float64) []float64 {
	moments := make([]float64, order+1)
	for n, term := range s {
		for j := 0; j <= min(n, order) && term > 0; j++ {
			moments[j] += term
			term *= share * float64(n-j) / float64(j+1)
		}
	}
	return moments
}

// oneLess is 1 − G(1−u), where G is the generating function behind tails. Written as
// u Σ P(size > n)(1−u)ⁿ, it keeps its digits as u tends to 0.
func oneLess(tails []float64, u complex128) complex128 {
	var sum complex128
	z := 1 - u
	for n := len(tails) - 1; n >= 0; n-- {
		sum = sum*z + complex(tails[n], 0)
	}
	return u * sum
}

// expm1 is e^z − 1, accurate near 0.
func expm1(z complex128) complex128 {
	grown := math.Expm1(real(z))
	sin, cos := math.Sincos(imag(z) / 2)
	return complex(grown-2*sin*sin*(grown+1), 2*sin*cos*(grown+1))
}

// log1p is log(1+z), accurate near 0.
func log1p(z complex128) complex128 {
	x, y := real(z), imag(z)
	return complex(math.Log1p(x*(2+x)+y*y)/2, math.Atan2(y, 1+x))
}
