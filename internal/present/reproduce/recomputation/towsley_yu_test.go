package recomputation

import (
	"math"
	"strings"
)

// The product solves these chains by the matrix-geometric method and integrates the bounds in closed
// form. Here they are cut off, solved state by state, and summed.
var towsleyYu = map[string]item{
	"towsley-yu-1987/table-1": {cell: func(c cell, _ *sample) float64 {
		return distributedBounds(mirror{c.at("load"), 0, 1, int(c.at("truncation"))}).of(c)
	}},
	"towsley-yu-1987/table-2": {cell: func(c cell, _ *sample) float64 {
		return distributedBounds(mirror{c.at("load"), 0, c.at("second_speed"), 32}).of(c)
	}},
	"towsley-yu-1987/table-3": {cell: func(c cell, _ *sample) float64 {
		if c.at("regular_share") == 1 {
			return independentQueues(c.at("load"))
		}
		return distributedBounds(mirror{c.at("load"), c.at("regular_share"), 1, 32}).of(c)
	}},
	"towsley-yu-1987/table-4": {cell: centralizedCell},
	"towsley-yu-1987/table-5": {cell: centralizedCell},
}

type mirror struct {
	load, regularShare, secondSpeed float64
	truncation                      int
}

func (m mirror) rates() (forkJoin, regular float64) {
	rate := m.load / (1 - m.regularShare/2)
	return rate * (1 - m.regularShare), rate * m.regularShare
}

type bounds struct{ lower, upper float64 }

// of picks the bound that a cell's heading names, or else their midpoint.
func (b bounds) of(c cell) float64 {
	switch heading := strings.ToLower(c.Quantity); {
	case strings.HasSuffix(heading, "lower"):
		return b.lower
	case strings.HasSuffix(heading, "upper"):
		return b.upper
	}
	return (b.lower + b.upper) / 2
}

// firstAndLast returns the mean times until the first and the last of a job's two tasks end, where
// it finds i and j tasks with chance law[i×width + j].
func firstAndLast(law []float64, width int, secondSpeed float64) (first, last float64) {
	shorter := make([]float64, width+1)
	for state, p := range law {
		i, j := state/width+1, state%width+1
		shorter[j] = (1 + shorter[j] + secondSpeed*shorter[j-1]) / (1 + secondSpeed)
		first, last = first+p*shorter[j], last+p*(float64(i)+float64(j)/secondSpeed-shorter[j])
	}
	return first, last
}

func independentQueues(load float64) float64 {
	queue := tasksInQueue(1, load, fixed(1))
	var law []float64
	for _, p := range queue {
		for _, q := range queue {
			law = append(law, p*q)
		}
	}
	_, last := firstAndLast(law, len(queue), 1)
	return last
}

// distributedBounds lets the second queue turn away tasks beyond the truncation (Theorem 1 and eq. 7).
var distributedBounds = memoized(func(m mirror) bounds {
	forkJoin, regular := m.rates()
	width := m.truncation + 1
	law := untilNegligible(func(levels int) []float64 {
		return stationary(levels*width, width+1, width, func(state int, move func(int, float64)) {
			i, j := state/width, state%width
			longer := min(j+1, m.truncation)
			move((i+1)*width+longer, forkJoin)
			move((i+1)*width+j, regular/2)
			move(i*width+longer, regular/2)
			move(max(i-1, 0)*width+j, 1)
			move(i*width+max(j-1, 0), m.secondSpeed)
		})
	})
	first, last := firstAndLast(law, width, m.secondSpeed)
	return bounds{last, 1/(1-m.load) + 1/(m.secondSpeed-m.load) - first}
})

func centralizedCell(c cell, _ *sample) float64 {
	m := mirror{c.at("load"), c.at("regular_share"), 1, 16}
	class := 0
	if c.At["metric"] == "regular_response_mean" {
		class = 1
	}
	return bounds{centralizedMeans(m, false)[class], centralizedMeans(m, true)[class]}.of(c)
}

// centralizedMeans gives the fork-join and the regular mean by eqs 28 to 31. A state is a level and
// the number of tasks at the server that is behind. At level 0 the other server is idle, and at
// level n + 1 there are n jobs in the central queue. At the truncation, the optimistic chain drops
// tasks, and the pessimistic one stops the server that is ahead.
func centralizedMeans(m mirror, pessimistic bool) [2]float64 {
	forkJoin, regular := m.rates()
	width := m.truncation + 1
	mayFinish := func(behind int) float64 { // servers that would start a new job on finishing
		if behind == 1 {
			return 2
		}
		return 1
	}
	law := untilNegligible(func(levels int) []float64 {
		return stationary(levels*width, width+1, width, func(state int, move func(int, float64)) {
			level, behind := state/width, state%width
			longer := min(behind+1, m.truncation)
			switch {
			case state == 0:
				move(1, regular)
				move(width+1, forkJoin)
			case level == 0:
				move(width+behind, regular)
				move(width+longer, forkJoin)
				move(behind-1, 1)
			case behind > 0:
				move(state+width, forkJoin+regular)
				move(level*width+max(behind-1, 1), 1)
				if pessimistic && behind == m.truncation {
					return
				}
				if level == 1 {
					move(behind, mayFinish(behind))
				} else {
					move(state-width, mayFinish(behind)*m.regularShare)
					move((level-1)*width+longer, mayFinish(behind)*(1-m.regularShare))
				}
			}
		})
	})
	var wait, atOnce, waits, starts, afterWaiting float64
	for state, p := range law {
		level, behind := state/width, state%width
		service := float64(behind+1) + math.Ldexp(1, -behind-1)
		if level == 0 {
			atOnce += p * service
			continue
		}
		waits, wait = waits+p, wait+p*float64(level-1)/(forkJoin+regular)
		if level > 1 {
			starts, afterWaiting = starts+p*mayFinish(behind), afterWaiting+p*mayFinish(behind)*service
		}
	}
	return [2]float64{wait + atOnce + waits*afterWaiting/starts, wait + 1}
}
