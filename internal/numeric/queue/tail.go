package queue

import (
	"math"
	"slices"
)

// The four-point Lobatto rule on [0, 1] and its seven-point Kronrod extension (Gander and Gautschi
// 2000). Both use the ends of a panel, so that no jump of a survival function goes unseen.
var (
	panelNodes     = [7]float64{0, 0.5 - math.Sqrt(1.0/6), 0.5 - math.Sqrt(0.05), 0.5, 0.5 + math.Sqrt(0.05), 0.5 + math.Sqrt(1.0/6), 1}
	kronrodWeights = [7]float64{77.0 / 2940, 432.0 / 2940, 625.0 / 2940, 672.0 / 2940, 625.0 / 2940, 432.0 / 2940, 77.0 / 2940}
	lobattoWeights = [7]float64{1.0 / 12, 0, 5.0 / 12, 0, 5.0 / 12, 0, 1.0 / 12}
)

const (
	panelWidth     = 0.5   // in log x: narrow enough for e^−θx at any θ
	panelTolerance = 1e-9  // of the coarser rule, relative to the whole moment
	negligibleMass = 1e-14 // relative to the peak of the integrand
	lightTailEnd   = 150   // in log x
	powerTailEnd   = 40    // in log x: from here on a power tail is integrated by formula
	nearZeroEnd    = -600  // in log x
	mostSplits     = 4000
)

// A tailRule integrates smooth functions against the survival function of a time. Its nodes are
// spread evenly over log x, then crowded where the survival function is steep, bent or broken.
type tailRule struct {
	nodes, weights   []float64
	index            float64 // of the tail, as from TailIndex
	end, endSurvival float64 // where the nodes stop
}

// A panel is a range of log x, with the survival function at its nodes.
type panel struct {
	from, width float64
	x, survival [7]float64
	mass, doubt [2]float64 // of the first two moments
}

func newPanel(survival func(float64) float64, scale, from, width float64) panel {
	p := panel{from: from, width: width}
	for i, node := range panelNodes {
		x := math.Exp(from + node*width)
		p.x[i], p.survival[i] = x, survival(scale*x)
		term := width * p.survival[i]
		for r := range p.mass {
			term *= x
			p.mass[r] += kronrodWeights[i] * term
			p.doubt[r] += (kronrodWeights[i] - lobattoWeights[i]) * term
		}
	}
	return p
}

// newTailRule makes the rule for a time of roughly the given scale. It halves at most so many
// panels: a smooth law needs a few dozen, and a law of many jumps gets about six digits from mostSplits.
func newTailRule(survival func(float64) float64, scale, index float64, splits int) *tailRule {
	panels := coverSupport(survival, scale, index)
	last := panels[len(panels)-1]
	rule := &tailRule{index: index, end: scale * last.x[6], endSurvival: last.survival[6]}
	for _, p := range refine(panels, survival, scale, splits) {
		for i, x := range p.x {
			if weight := kronrodWeights[i] * p.width * scale * x * p.survival[i]; weight > 0 {
				rule.nodes = append(rule.nodes, scale*x)
				rule.weights = append(rule.weights, weight)
			}
		}
	}
	return rule
}

// coverSupport lays panels down from the scale until the mean is complete, and up until the fourth moment is.
func coverSupport(survival func(float64) float64, scale, index float64) []panel {
	var panels []panel
	peak := 0.0
	for from := -panelWidth; from > nearZeroEnd && math.Exp(from) > negligibleMass*peak; from -= panelWidth {
		p := newPanel(survival, scale, from, panelWidth)
		peak = max(peak, p.mass[0])
		panels = append(panels, p)
	}
	slices.Reverse(panels)
	end := float64(lightTailEnd)
	if !math.IsInf(index, 1) {
		end = powerTailEnd
	}
	peak = 0
	for from := 0.0; from < end; from += panelWidth {
		p := newPanel(survival, scale, from, panelWidth)
		panels = append(panels, p)
		square := p.x[6] * p.x[6]
		height := square * square * p.survival[6]
		if peak = max(peak, height); height <= negligibleMass*peak {
			break
		}
	}
	return panels
}

// refine halves the most doubtful panels, round by round.
func refine(panels []panel, survival func(float64) float64, scale float64, splits int) []panel {
	for {
		total := [2]float64{math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64}
		for i := range panels {
			total[0] += panels[i].mass[0]
			total[1] += panels[i].mass[1]
		}
		doubt := func(p *panel) float64 { return max(math.Abs(p.doubt[0])/total[0], math.Abs(p.doubt[1])/total[1]) }
		worst := 0.0
		for i := range panels {
			worst = max(worst, doubt(&panels[i]))
		}
		if !(worst > panelTolerance) || splits <= 0 {
			return panels
		}
		for i := range len(panels) {
			if p := panels[i]; doubt(&p) > max(panelTolerance, worst/8) {
				half := p.width / 2
				panels[i] = newPanel(survival, scale, p.from, half)
				panels = append(panels, newPanel(survival, scale, p.from+half, half))
				splits--
			}
		}
	}
}

// integrate is ∫ f(x) P(X > x) dx, for an f that adds nothing beyond the last node.
func (t *tailRule) integrate(f func(float64) float64) float64 {
	sum := 0.0
	for i, x := range t.nodes {
		sum += t.weights[i] * f(x)
	}
	return sum
}

func (t *tailRule) moments() Moments {
	complete := func(order, body float64) float64 {
		if t.index <= order {
			return math.Inf(1)
		}
		return order * (body + math.Pow(t.end, order)*t.endSurvival/(t.index-order))
	}
	return Moments{
		Mean:   complete(1, t.integrate(func(float64) float64 { return 1 })),
		Second: complete(2, t.integrate(func(x float64) float64 { return x })),
		Fourth: complete(4, t.integrate(func(x float64) float64 { return x * x * x })),
	}
}
