package queue

import "math"

// pairNodes gives a Pair's tail twelve digits. Only below the first percentile, at loads past 0.99, has it fewer.
const pairNodes = 256

// A Pair is two equal M/M/1 queues that get their tasks at the same times. A task has mean 1.
//
// Flatto and Hahn (1984) give the joint generating function of the two lengths. Its diagonal is
// 2(1−ρ)^(3/2)/√(4 − ρ(4+ρ)x + ρ²x²). The longer length rises at rate ρ, and falls at rate 1 off the
// diagonal, so it has that function over 1 − ρx. Jobs leave in order, so x = 1 − s/ρ turns this into
// the transform of the later response (Haji and Newell 1971):
//
//	(1−ρ)/(1−ρ+s) × √(r₁r₂/((r₁+s)(r₂+s))), where r₁ + r₂ = 4 − ρ and r₁r₂ = 4(1−ρ).
//
// The second factor belongs to an exponential time of mean cos²φ/r₁ + sin²φ/r₂, with φ uniform. So
// the tails are averages over φ of positive terms, and keep their digits however far out.
type Pair struct {
	spare          float64
	rates, weights [pairNodes]float64
}

// NewPair solves the queues at a load below 1.
func NewPair(load float64) *Pair {
	p := &Pair{spare: 1 - load}
	fast := (4 - load + math.Sqrt(load*(8+load))) / 2
	slow := 4 * p.spare / fast
	for i := range pairNodes {
		sin, cos := math.Sincos((float64(i) + 0.5) * math.Pi / (2 * pairNodes))
		p.rates[i] = 1 / (cos*cos/slow + sin*sin/fast)
		p.weights[i] = p.spare / (p.rates[i] - p.spare) / pairNodes
	}
	return p
}

// EarlierSurvival is the chance that both tasks of a job take longer than t.
func (p *Pair) EarlierSurvival(t float64) float64 {
	sum := 0.0
	for i, rate := range p.rates {
		sum += p.weights[i] * math.Exp(-rate*t)
	}
	return sum
}

// LaterSurvival is the chance that either does.
func (p *Pair) LaterSurvival(t float64) float64 {
	return 2*math.Exp(-p.spare*t) - p.EarlierSurvival(t)
}
