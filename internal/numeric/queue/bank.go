package queue

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// A Group is so many servers of one speed.
type Group struct {
	Speed float64
	Count int
}

// A Bank is a set of parallel servers, in groups from the fastest to the slowest.
type Bank []Group

// NewBank groups servers by their speeds.
func NewBank(speeds []float64) Bank {
	var bank Bank
	for _, speed := range slices.SortedFunc(slices.Values(speeds), func(a, b float64) int { return cmp.Compare(b, a) }) {
		if last := len(bank) - 1; last >= 0 && bank[last].Speed == speed {
			bank[last].Count++
		} else {
			bank = append(bank, Group{speed, 1})
		}
	}
	return bank
}

// Servers counts the servers.
func (b Bank) Servers() int {
	n := 0
	for _, g := range b {
		n += g.Count
	}
	return n
}

// TotalSpeed adds up the speeds of all servers.
func (b Bank) TotalSpeed() float64 {
	total := 0.0
	for _, g := range b {
		total += float64(float64(g.Count) * g.Speed)
	}
	return total
}

// Slowest is the least speed.
func (b Bank) Slowest() float64 { return b[len(b)-1].Speed }

// Fastest returns the n fastest servers.
func (b Bank) Fastest(n int) Bank {
	for i, g := range b {
		if n <= g.Count {
			return append(b[:i:i], Group{g.Speed, n})
		}
		n -= g.Count
	}
	return b
}

// Key identifies the bank in a map.
func (b Bank) Key() string {
	key := make([]byte, 0, 12*len(b))
	for _, g := range b {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(g.Speed))
		key = binary.LittleEndian.AppendUint32(key, uint32(g.Count))
	}
	return string(key)
}
