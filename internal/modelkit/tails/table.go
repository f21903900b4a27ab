package tails

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/base/memo"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// A table is a law cut into cells so narrow that its density is about straight in each. That gives
// one way to tilt any law. Its moments are off by about a millionth.
type table struct{ cells []cell }

type cell struct {
	from, width, mass float64
	// centre is where the cell's mean lies, as a share of its width.
	centre float64
}

const (
	// A cell spans at most this share of its distance from 0.
	cellSpan = 1.0 / 128
	// cellTolerance is the error of a cell's part of the mean, relative to its place and the mass beyond.
	cellTolerance = 3e-8
	mostCells     = 1 << 16
)

type tableKey struct {
	law     string
	decades int
}

var tables = memo.Table[tableKey, *table]{Capacity: 64}

// tableOf tabulates a time up to where its survival function falls to 10^−decades. It is nil for a
// law with too many jumps.
func tableOf(key string, time queue.Time, decades int) *table {
	return tables.Get(tableKey{key, decades}, func() *table {
		// Edges are made of few bits, so that they are the same on every architecture.
		scale, t := queue.Coarsen(time.Mean, 4), new(table)
		for from, survival := 0.0, 1.0; survival > math.Pow10(-decades); {
			width := queue.Coarsen((scale/64+from)*cellSpan, 4)
			next := min(time.Survival(from+width), survival)
			if t.add(time.Survival, scale, from, width, survival, time.Survival(from+width/2), next); len(t.cells) > mostCells {
				return nil
			}
			from, survival = from+width, next
		}
		return t
	})
}

// add appends a range, halving it until Simpson's rule integrates the survival function over it.
// first, middle and last are that function at its start, middle and end.
func (t *table) add(survival func(float64) float64, scale, from, width, first, middle, last float64) {
	if first <= last {
		return
	}
	early, late := survival(from+width/4), survival(from+3*width/4)
	coarse, fine := (first+4*middle+last)/6, (first+4*early+2*middle+4*late+last)/12
	if math.Abs(fine-coarse)*width > cellTolerance*first*(scale+from) && len(t.cells) <= mostCells {
		t.add(survival, scale, from, width/2, first, early, middle)
		t.add(survival, scale, from+width/2, width/2, middle, late, last)
		return
	}
	t.cells = append(t.cells, cell{from, width, first - last, min(max((fine-last)/(first-last), 1.0/3), 2.0/3)})
}

// tiltedMass is E[e^θX] over a cell.
func (c cell) tiltedMass(theta float64) float64 {
	spread := theta * c.width * theta * c.width / 24
	return c.mass * math.Exp(theta*(c.from+c.centre*c.width)) * (1 + min(spread, 1))
}

// logMGF is ln E[e^θX].
func (t *table) logMGF(theta float64) float64 {
	var sum float64
	for _, c := range t.cells {
		sum += c.tiltedMass(theta)
	}
	return math.Log(sum)
}

// A tiltedLaw is scale × a table's law, with its density multiplied by e^θx.
type tiltedLaw struct {
	*table
	theta, scale float64
	// mean and second are its moments. coarseness says how far the cells are from narrow at this θ.
	mean, second, coarseness float64
}

func (t *table) tilt(theta, scale float64) tiltedLaw {
	l, total := tiltedLaw{table: t, theta: theta * scale, scale: scale}, 0.0
	for _, c := range t.cells {
		mass, x, bend := c.tiltedMass(l.theta), scale*(c.from+c.centre*c.width), l.theta*c.width
		total, l.mean, l.second, l.coarseness = total+mass, l.mean+mass*x, l.second+mass*x*x, l.coarseness+mass*bend*bend*bend*bend
	}
	l.mean, l.second, l.coarseness = l.mean/total, l.second/total, l.coarseness/total
	return l
}

// A tiltedSampler draws a tiltedLaw: a cell by an indexed search, and then a place in it.
type tiltedSampler struct {
	cells []sampledCell
	// guide[i] is the first cell that reaches past i/len(guide).
	guide []int32
}

// A sampledCell maps a uniform u to from + width × (u + bend × u(1−u)), which has the cell's tilted mean.
type sampledCell struct{ upTo, from, width, bend float64 }

func (l tiltedLaw) sampler() *tiltedSampler {
	s, total := &tiltedSampler{guide: make([]int32, 4*len(l.cells))}, 0.0
	for _, c := range l.cells {
		total += c.tiltedMass(l.theta)
		bend := math.Round(1024*min(max(6*(c.centre-0.5)+l.theta*c.width/2, -1), 1)) / 1024
		s.cells = append(s.cells, sampledCell{total, l.scale * c.from, l.scale * c.width, bend})
	}
	for i := range s.cells {
		s.cells[i].upTo /= total
	}
	at := int32(0)
	for i := range s.guide {
		for s.cells[at].upTo < float64(i)/float64(len(s.guide)) {
			at++
		}
		s.guide[i] = at
	}
	return s
}

// fill draws into dst. It overwrites scratch, which must be as long.
func (s *tiltedSampler) fill(dst, scratch []kernel.Vec, uniforms *dist.LaneSampler) {
	uniforms.Fill(dst)
	uniforms.Fill(scratch)
	values, places := kernel.Flat(dst), kernel.Flat(scratch)
	for i, choice := range values {
		at := s.guide[int(choice*float64(len(s.guide)))]
		for s.cells[at].upTo < choice {
			at++
		}
		c, u := &s.cells[at], places[i]
		values[i] = c.from + float64(c.width*(u+float64(float64(c.bend*u)*(1-u))))
	}
}
