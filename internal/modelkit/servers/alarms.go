package servers

import (
	"math/bits"
	"slices"
)

// fanOut times fill a cache line.
const fanOut = 8

// alarms holds a time for each server, and finds those that are due without a look at the rest.
// Level 0 has the servers' times, and each further level the earliest of every fanOut below.
type alarms [][]float64

func newAlarms(servers int) alarms {
	var levels alarms
	for n := servers; ; {
		groups := (n + fanOut - 1) / fanOut
		levels = append(levels, slices.Repeat([]float64{never}, groups*fanOut))
		if n = groups; n == 1 {
			return levels
		}
	}
}

// advance brings a server's alarm forward to a time, unless it is earlier already.
func (a alarms) advance(server int, to float64) {
	node := uint(server)
	for _, level := range a {
		level[node] = Earlier(level[node], to)
		node /= fanOut
	}
}

// ring calls wake for each server whose alarm is due by now, which returns its next.
func (a alarms) ring(now float64, wake func(server int) float64) {
	a.ringGroup(len(a)-1, 0, now, wake)
}

func (a alarms) ringGroup(level, first int, now float64, wake func(server int) float64) {
	group := a[level][first:][:fanOut]
	// Which alarms are due is unpredictable, so they are gathered without a branch.
	var pending uint8
	for i := fanOut - 1; i >= 0; i-- {
		pending = pending<<1 | uint8(after(group[i], now))
	}
	for due := ^pending; due != 0; due &= due - 1 {
		i := bits.TrailingZeros8(due)
		if level == 0 {
			group[i] = wake(first + i)
			continue
		}
		below := (first + i) * fanOut
		a.ringGroup(level-1, below, now, wake)
		earliest := never
		for _, alarm := range a[level-1][below:][:fanOut] {
			earliest = Earlier(earliest, alarm)
		}
		group[i] = earliest
	}
}
