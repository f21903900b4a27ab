package bulk

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/forksweep/forksweep/dist"
)

const (
	// maxInversionTerms limits the polynomial terms behind all that one sojourn law is asked.
	maxInversionTerms = 1 << 26
	// transformOverhead is the cost of the rest of one value of the transform, in such terms.
	transformOverhead = 64
	// maxInversionLoad is where rounding, which grows as 1/(1−load), reaches the sixth digit.
	maxInversionLoad = 0.99999
)

var (
	// ErrNoTransform says that the task times are not a mixture of gamma laws.
	ErrNoTransform = errors.New("task times have no smooth Laplace transform in closed form")

	errInversionBudget = fmt.Errorf("one server's share of a job is too large or too regular: inverting its transform would pass the limit of %d terms", maxInversionTerms)
)

// sojourn is the law of one queue's sojourn time, by numerical inversion of its Laplace transform.
type sojourn struct {
	rate, load, mean float64
	tails            []float64 // of the size of a sub-batch
	branches         []dist.Branch
	// tolerance is the absolute error allowed in a probability.
	tolerance  float64
	leastTerms int
	spent      int
}

func newSojourn(p Parallel) (*sojourn, error) {
	branches, ok := dist.GammaMixture(p.Service)
	if !ok {
		return nil, ErrNoTransform
	}
	s := &sojourn{rate: p.Rate, load: p.load(), mean: p.SojournMean(), branches: branches}
	if s.load > maxInversionLoad {
		return nil, fmt.Errorf("this method is limited to loads up to %g", maxInversionLoad)
	}
	sizes, err := thin(p.Sizes, p.Share)
	if err != nil {
		return nil, err
	}
	s.tails = sizes.tails()
	for s.tails[len(s.tails)-1] < 1e-17*s.tails[0] {
		s.tails = s.tails[:len(s.tails)-1]
	}
	s.tolerance = s.tails[0] * (1e-10 + 1e-12/(1-s.load))

	// Nearly constant tasks put ripples in the law, which only later terms of the series see.
	for _, branch := range branches {
		s.leastTerms = max(s.leastTerms, 16+int(min(3*branch.Shape, maxInversionTerms)))
	}
	return s, nil
}

// thin is the law of the tasks that are left when each is kept with chance share.
func thin(sizes Sizes, share float64) (Sizes, error) {
	if share == 1 {
		return sizes, nil
	}
	most := share * float64(len(sizes))
	kept := make(Sizes, min(len(sizes), int(most+10*math.Sqrt(most))+30))
	if len(sizes) > maxInversionTerms/len(kept) {
		return nil, errInversionBudget
	}
	// Horner's rule, for the generating function at 1 − share + share·z.
	for n := len(sizes) - 1; n >= 0; n-- {
		for k := len(kept) - 1; k > 0; k-- {
			kept[k] = (1-share)*kept[k] + share*kept[k-1]
			if kept[k] < 1e-200 {
				kept[k] = 0 // subnormal numbers are slow
			}
		}
		kept[0] = (1-share)*kept[0] + sizes[n]
	}
	return kept, nil
}

// transform is the Laplace transform of the survival function, from Pollaczek and Khinchine's of the wait.
func (s *sojourn) transform(at complex128) complex128 {
	s.spent += len(s.tails) + transformOverhead
	var task complex128 // 1 − E[e^(−at·task)]
	for _, branch := range s.branches {
		task -= complex(branch.Prob, 0) * expm1(complex(-branch.Shape, 0)*log1p(at*complex(1/branch.Rate, 0)))
	}
	work := oneLess(s.tails, task)
	wait := complex(1-s.load, 0) / (1 - complex(s.rate, 0)*work/at)
	return (complex(s.tails[0], 0)*(1-wait) + wait*work) / at
}

// eulerWeights average the last partial sums of an alternating series.
var eulerWeights = func() (weights [12]float64) {
	for k := range weights {
		weights[k] = float64(combin.Binomial(len(weights)-1, k)) / (1 << (len(weights) - 1))
	}
	return weights
}()

// survival is P(sojourn > t), by the Euler algorithm of Abate and Whitt (1995), with as many terms
// as it takes. It means nothing once exhausted reports true.
func (s *sojourn) survival(t float64) float64 {
	const damping = 20.7 // aliasing adds e^−damping = 1e-9 of the survival at 3t
	scale := math.Exp(damping/2) / t
	var partial [len(eulerWeights)]float64
	sum := scale * real(s.transform(complex(damping/(2*t), 0))) / 2
	estimate, settled := 0.0, 0
	for k := 1; (k <= s.leastTerms || settled < 3) && !s.exhausted(); k++ {
		scale = -scale
		sum += scale * real(s.transform(complex(damping/(2*t), float64(k)*math.Pi/t)))
		copy(partial[:], partial[1:])
		partial[len(partial)-1] = sum
		previous := estimate
		estimate = 0
		for i, weight := range eulerWeights {
			estimate += weight * partial[i]
		}
		if settled++; !(math.Abs(estimate-previous) <= s.tolerance) {
			settled = 0
		}
	}
	return min(max(estimate, 0), 1)
}

func (s *sojourn) exhausted() bool { return s.spent > maxInversionTerms }

// typical is the mean sojourn of a nonempty sub-batch.
func (s *sojourn) typical() float64 { return s.mean / s.tails[0] }
