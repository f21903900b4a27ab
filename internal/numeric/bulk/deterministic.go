package bulk

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
)

const (
	// maxRootServers limits the products over all pairs of roots.
	maxRootServers = 2048
	// maxRootTerms limits the terms of one pass over all roots; about five passes find them.
	maxRootTerms = 1 << 25
	maxRootSteps = 60
)

// DeterministicResponse is the exact mean response time in the M^X/D/c queue of the nonempty
// batches of one class, whose sizes follow class and are among those of the queue.
//
// A batch of C tasks stays ∫₀¹ E⌈(Q + A(u) + C)/c⌉ du, where A(u) tasks arrive in time u and Q is
// Crommelin's (1932) chain Q' = (Q + A(1) − c)⁺. The ceiling needs only the mean of that sum and its
// law modulo c, that is, its generating function at the c-th roots of unity. Both follow from the
// roots of z^c = E[z^A(1)] in the unit disc, so nothing is truncated, however high the load.
func (q Central) DeterministicResponse(class Sizes) (float64, error) {
	// Where servers and sizes share a factor, tasks move in lockstep groups of that many, and
	// some roots would lie on the unit circle.
	group := q.Servers
	for n, p := range q.Sizes {
		if p > 0 {
			group = gcd(group, n)
		}
	}
	q = Central{Servers: q.Servers / group, Rate: q.Rate, Sizes: q.Sizes.grouped(group)}
	class = class.grouped(group)

	if q.Servers > maxRootServers {
		return 0, fmt.Errorf("this method is limited to %d servers", maxRootServers)
	}
	if terms := q.Servers * len(q.Sizes); terms > maxRootTerms {
		return 0, fmt.Errorf("servers × the largest batch is %d, past this method's limit of %d", terms, maxRootTerms)
	}
	roots, err := q.crommelinRoots()
	if err != nil {
		return 0, err
	}

	c := float64(q.Servers)
	moments := q.Sizes.binomialMoments(2, 1)
	offered := q.Rate * moments[1]
	spare := c - offered
	waiting := (offered*offered + 2*q.Rate*moments[2] - c*(c-1)) / (2 * spare)
	var logAtOne complex128
	for _, root := range roots {
		waiting += real(1 / (1 - root.z))
		logAtOne += cmplx.Log(1 - root.z)
	}

	// rounding is the mean of (−sum) mod c, from its discrete Fourier series.
	rounding := (c - 1) / 2
	tails, classTails := q.Sizes.tails(), class.tails()
	for j, at := range roots[:q.Servers/2] {
		logProduct := cmplx.Log(-at.unity*expm1(at.exponent)) - logAtOne
		for k, root := range roots {
			if k != j {
				logProduct += cmplx.Log(at.unity - root.z)
			}
		}
		own := 1 - oneLess(classTails, 1-at.unity)/complex(classTails[0], 0)
		term := spare / q.Rate * real(cmplx.Exp(logProduct)*own/oneLess(tails, 1-at.unity))
		if 2*(j+1) < q.Servers {
			term *= 2 // its conjugate
		}
		rounding += term
	}
	return (waiting + offered/2 + class.Mean()/classTails[0] + rounding) / c, nil
}

// A root is z = unity × e^exponent. Keeping the parts apart keeps the digits of unity − z at light loads.
type root struct{ z, unity, exponent complex128 }

// crommelinRoots finds the root that belongs to each root of unity but 1. Each is the fixed point
// of a contraction of the disc, which is the fallback wherever Newton's step would leave it.
func (q Central) crommelinRoots() ([]root, error) {
	roots := make([]root, q.Servers-1)
	tails := q.Sizes.tails()
	rate := complex(q.Rate/float64(q.Servers), 0)
	for k := range q.Servers / 2 {
		unity := cmplx.Rect(1, 2*math.Pi*float64(k+1)/float64(q.Servers))
		var exponent complex128
		for step := 0; ; step++ {
			if step == maxRootSteps {
				return nil, errors.New("the roots of the queue's characteristic equation did not converge")
			}
			z := unity * cmplx.Exp(exponent)
			var sum, slope complex128
			for n := len(tails) - 1; n >= 0; n-- {
				slope = slope*z + sum
				sum = sum*z + complex(tails[n], 0)
			}
			image := rate * (z - 1) * sum
			next := exponent + (image-exponent)/(1-rate*z*(sum+(z-1)*slope))
			if real(next) > 0 {
				next = image
			}
			// Newton's method doubles the digits, so the step after this one would change nothing.
			converged := cmplx.Abs(next-exponent) <= 1e-9*cmplx.Abs(next)
			exponent = next
			if converged {
				break
			}
		}
		z := unity * cmplx.Exp(exponent)
		roots[len(roots)-1-k] = root{cmplx.Conj(z), cmplx.Conj(unity), cmplx.Conj(exponent)}
		roots[k] = root{z, unity, exponent}
	}
	return roots, nil
}

// grouped counts tasks in groups of a size that divides every batch.
func (s Sizes) grouped(group int) Sizes {
	grouped := make(Sizes, (len(s)-1)/group+1)
	for n := range grouped {
		grouped[n] = s[n*group]
	}
	return grouped
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
