package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxSteps is the budget of BiCGSTAB steps, over all restarts.
	maxSteps = 3000
	// stepsPerRestart keeps the updated residual from straying far from the true one.
	stepsPerRestart = 500
	// imbalance is the share of the total flow by which the states may be out of balance.
	imbalance = 1e-13
)

// equations are the balance equations in terms of the flow out of each state, which gives them a
// unit diagonal whatever the rates are: flow[i] = Σ flow[j]·P(j jumps to i).
type equations struct {
	// earlier and later hold the chances of the jumps into a state, from lower and higher numbers.
	earlier, later [][]entry
	// pivot is the reciprocal diagonal of the incomplete factors.
	pivot []float64
}

// iterate solves the balance equations by BiCGSTAB (van der Vorst 1992).
func (c *Chain) iterate() ([]float64, error) {
	n := len(c.moves)
	exit := make([]float64, n)
	for from, row := range c.moves {
		for _, e := range row {
			exit[from] += e.value
		}
	}
	eq := newEquations(c.transposed(), exit)

	flow, residual := slices.Repeat([]float64{1}, n), make([]float64, n)
	for steps := 0; ; {
		floats.Scale(1/total(flow), flow)
		eq.apply(residual, flow)
		floats.Scale(-1, residual)
		missing := floats.Norm(residual, 1)
		if missing <= imbalance {
			break
		}
		if steps >= maxSteps || math.IsNaN(missing) {
			return nil, ErrNoConvergence
		}
		steps += eq.improve(flow, residual)
	}
	for i := range flow {
		flow[i] = max(flow[i], 0) / exit[i]
	}
	floats.Scale(1/total(flow), flow)
	return flow, nil
}

func newEquations(sources [][]entry, exit []float64) equations {
	n := len(exit)
	eq := equations{earlier: make([][]entry, n), later: make([][]entry, n), pivot: make([]float64, n)}
	for i, row := range sources {
		split := 0
		for k, e := range row {
			row[k].value /= exit[e.index]
			if e.index < i {
				split++
			}
		}
		eq.earlier[i], eq.later[i] = row[:split], row[split:]

		// An incomplete LU factorisation that changes only the diagonal (Pommerell 1992).
		diagonal := 1.0
		for _, e := range eq.earlier[i] {
			back := eq.later[e.index]
			if k, found := slices.BinarySearchFunc(back, i, func(b entry, i int) int { return b.index - i }); found {
				diagonal -= e.value * eq.pivot[e.index] * back[k].value
			}
		}
		// The equations are singular, so a factorisation that happens to be complete ends in zero.
		eq.pivot[i] = 1 / max(diagonal, 1e-3)
	}
	return eq
}

// apply sets dst to each state's flow out less its flow in.
func (eq equations) apply(dst, flow []float64) {
	for i := range dst {
		dst[i] = flow[i] - dot(eq.earlier[i], flow) - dot(eq.later[i], flow)
	}
}

// precondition sets dst to the solution for v by the incomplete factors.
func (eq equations) precondition(dst, v []float64) {
	for i := range dst {
		dst[i] = eq.pivot[i] * (v[i] + dot(eq.earlier[i], dst))
	}
	for i := len(dst) - 1; i >= 0; i-- {
		dst[i] += eq.pivot[i] * dot(eq.later[i], dst)
	}
}

func dot(row []entry, v []float64) float64 {
	sum := 0.0
	for _, e := range row {
		sum += e.value * v[e.index]
	}
	return sum
}

// improve takes BiCGSTAB steps until the residual is small, the method breaks down or a restart is
// due. It returns how many it took.
func (eq equations) improve(flow, residual []float64) int {
	n := len(flow)
	shadow, direction := slices.Clone(residual), slices.Clone(residual)
	solved, image, smoothed := make([]float64, n), make([]float64, n), make([]float64, n)
	rho := floats.Dot(shadow, residual)
	for step := 1; ; step++ {
		eq.precondition(solved, direction)
		eq.apply(image, solved)
		alpha := rho / floats.Dot(shadow, image)
		if !usable(alpha) {
			return step
		}
		floats.AddScaled(flow, alpha, solved)
		floats.AddScaled(residual, -alpha, image)

		eq.precondition(solved, residual)
		eq.apply(smoothed, solved)
		omega := floats.Dot(smoothed, residual) / floats.Dot(smoothed, smoothed)
		if !usable(omega) {
			return step
		}
		floats.AddScaled(flow, omega, solved)
		floats.AddScaled(residual, -omega, smoothed)

		previous := rho
		rho = floats.Dot(shadow, residual)
		beta := rho / previous * alpha / omega
		if step == stepsPerRestart || !usable(beta) || floats.Norm(residual, 1) <= imbalance/4*math.Abs(total(flow)) {
			return step
		}
		floats.AddScaled(direction, -omega, image)
		floats.AddScaledTo(direction, residual, beta, direction)
	}
}

func usable(x float64) bool { return x != 0 && !math.IsNaN(x) && !math.IsInf(x, 0) }
