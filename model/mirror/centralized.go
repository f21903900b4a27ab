package mirror

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/forksweep/forksweep/internal/numeric/qbd"
)

// A lagChain is the centralized policy with equal servers (Towsley and Yu 1987, section 3). Its
// phase is the lag: the number of tasks at the server that is behind, the running one included.
// At level 0 the other server is idle. At level n+1 it is busy and n jobs are in the central queue.
//
// The lag is kept to the truncation in one of two ways. The optimistic chain drops a task that
// would exceed it. In the pessimistic chain the server that is ahead may not finish until there
// is room again.
type lagChain struct {
	markovian
	truncation  int
	pessimistic bool
}

// blocks returns the generator. Level 0 numbers its phases by the lag, from 0; the other levels
// have a lag of at least 1, and number theirs by the lag less 1.
func (c lagChain) blocks() (qbd.Process, qbd.Boundary) {
	n, mu := c.truncation, c.serviceRate[0]
	idle := n + 1
	if c.pessimistic {
		idle = n
	}
	p := qbd.Process{Up: mat.NewDense(n, n, nil), Local: mat.NewDense(n, n, nil), Down: mat.NewDense(n, n, nil)}
	b := qbd.Boundary{Local: mat.NewDense(idle, idle, nil), Up: mat.NewDense(idle, n, nil), Down: mat.NewDense(n, idle, nil)}

	for lag := 1; lag <= n; lag++ {
		phase, longer := lag-1, min(lag, n-1)
		addRate(p.Up, phase, phase, c.rate)
		addRate(p.Local, phase, phase, -c.rate)
		if lag > 1 {
			addRate(p.Local, phase, phase-1, mu)
			addRate(p.Local, phase, phase, -mu)
		}
		if lag < idle {
			freed := mu * starters(lag)
			addRate(p.Down, phase, phase, freed*c.regularShare)
			addRate(p.Down, phase, longer, freed*(1-c.regularShare))
			addRate(b.Down, phase, lag, freed)
			addRate(p.Local, phase, phase, -freed)

			addRate(b.Up, lag, phase, c.regularRate())
			addRate(b.Up, lag, longer, c.forkJoinRate())
			addRate(b.Local, lag, lag-1, mu)
			addRate(b.Local, lag, lag, -c.rate-mu)
		}
	}
	if idle > 1 {
		addRate(b.Local, 0, 1, c.regularRate())
	}
	addRate(b.Up, 0, 0, c.forkJoinRate())
	addRate(b.Local, 0, 0, -c.rate)
	return p, b
}

// starters is how many of two busy servers would start the next job on finishing: both, unless
// one has tasks of its own waiting.
func starters(lag int) float64 {
	if lag == 1 {
		return 2
	}
	return 1
}

// means are eqs 28 and 31 of Towsley and Yu (1987).
func (c lagChain) means() (forkJoin, regular float64, err error) {
	process, boundary := c.blocks()
	state, err := process.Solve(boundary)
	if err != nil {
		return 0, 0, err
	}
	mu := c.serviceRate[0]
	// finish is the mean time from the start of a fork-join job to its end (eq. 29).
	finish := func(lag int) float64 { return (float64(lag+1) + math.Ldexp(1, -lag-1)) / mu }

	var atOnce, starts, afterWaiting float64
	for lag := range state.Zero.Len() {
		atOnce += state.Zero.AtVec(lag) * finish(lag)
	}
	for lag := 1; lag <= c.truncation; lag++ {
		flow := state.Higher.AtVec(lag-1) * starters(lag)
		starts += flow
		afterWaiting += flow * finish(lag)
	}
	wait := state.MeanExcess / c.rate
	forkJoin = wait + atOnce
	if starts > 0 {
		forkJoin += (qbd.Total(state.First) + qbd.Total(state.Higher)) * afterWaiting / starts
	}
	return forkJoin, wait + 1/mu, nil
}

func (m markovian) centralizedBounds(truncation int) []bracket {
	forkJoinLow, regularLow, err := lagChain{m, truncation, false}.means()
	if err != nil {
		return centralizedUnknown(err.Error())
	}
	forkJoinHigh, regularHigh, err := lagChain{m, truncation, true}.means()
	if errors.Is(err, qbd.ErrUnstable) {
		forkJoinHigh, regularHigh = math.Inf(1), math.Inf(1)
	} else if err != nil {
		return centralizedUnknown(err.Error())
	}
	return []bracket{
		{metric: forkJoinMean, low: forkJoinLow, high: forkJoinHigh},
		{metric: regularMean, low: regularLow, high: regularHigh},
	}
}

func centralizedUnknown(note string) []bracket {
	return []bracket{unknown(forkJoinMean, note), unknown(regularMean, note)}
}

// tightCentralizedBounds jumps to the truncation at which the bounds should meet, and goes on from
// there if they do not. The gap shrinks about as fast as the chance of a long lag. Each further
// task makes that less likely by the lagging server's own load, and by the share of fork-join jobs,
// since only they add to the lag while the other server is busy.
func (m markovian) tightCentralizedBounds() []bracket {
	mu := m.serviceRate[0]
	decay := min(m.forkJoinRate()/mu, 1-m.regularShare)
	steps := func(shrink float64) float64 { return math.Ceil(math.Log(shrink) / -math.Log(decay)) }

	spare := 1 - (m.forkJoinRate()+m.regularRate()/2)/mu
	truncation := max(steps(1/(agreement*spare)), cheapTruncation)
	if truncation > maxTruncation {
		return centralizedUnknown("")
	}
	for {
		bounds := m.centralizedBounds(int(truncation))
		gap := max(bounds[0].high/bounds[0].low, bounds[1].high/bounds[1].low) - 1
		if bounds[0].met() && bounds[1].met() || math.IsNaN(gap) || truncation == maxTruncation {
			return bounds
		}
		truncation = min(truncation+max(steps(4*gap/agreement), math.Ceil(truncation/8)), maxTruncation)
	}
}
