package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Contour is the line along which a Heat has one value.
type Contour struct {
	Level float64
	Label string
}

// A Place is a position among a Heat's cells: column 1.5 lies half-way between the centres of columns 1 and 2.
type Place struct{ Column, Row float64 }

// Trace finds the lines at a level by marching squares, straight between the cells' centres on the
// scale of the colours. Lines end at cells without a value; gonum's contours need a full grid.
func (h *Heat) Trace(level float64) [][]Place {
	if h.Scattered || h.Z.Log && level <= 0 {
		return nil
	}
	// heights are above the level.
	heights := map[Place]float64{}
	for _, cell := range h.Cells {
		height := cell.Z - level
		if h.Z.Log {
			height = math.Log(cell.Z / level)
		}
		if !math.IsInf(height, 0) {
			heights[Place{float64(cell.Column), float64(cell.Row)}] = height
		}
	}
	var segments [][2]Place
	for row := range len(h.Y) - 1 {
		for column := range len(h.X) - 1 {
			x, y := float64(column), float64(row)
			corners := slices.DeleteFunc([]Place{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}}, func(p Place) bool {
				_, known := heights[p]
				return !known
			})
			if len(corners) >= 3 {
				segments = append(segments, crossings(corners, heights)...)
			}
		}
	}
	return join(segments)
}

// crossings returns the segments at height 0 within a square or triangle.
func crossings(corners []Place, heights map[Place]float64) [][2]Place {
	var cuts []Place
	sum := 0.0
	for i, low := range corners {
		sum += heights[low]
		// Always going from low to high gives both neighbours of a side the same bits.
		high := corners[(i+1)%len(corners)]
		if heights[low] > heights[high] {
			low, high = high, low
		}
		if heights[low] < 0 && heights[high] >= 0 {
			share := heights[low] / (heights[low] - heights[high])
			cuts = append(cuts, Place{low.Column + share*(high.Column-low.Column), low.Row + share*(high.Row-low.Row)})
		}
	}
	switch {
	case len(cuts) == 0:
		return nil
	case len(cuts) == 2:
		return [][2]Place{{cuts[0], cuts[1]}}
	case (sum < 0) == (heights[corners[0]] < 0): // a saddle, whose centre is on the first corner's side
		return [][2]Place{{cuts[0], cuts[1]}, {cuts[2], cuts[3]}}
	}
	return [][2]Place{{cuts[3], cuts[0]}, {cuts[1], cuts[2]}}
}

// join links the segments that share an end.
func join(segments [][2]Place) (lines [][]Place) {
	touching, used := map[Place][]int{}, make([]bool, len(segments))
	for i, segment := range segments {
		used[i] = segment[0] == segment[1]
		for _, end := range segment {
			touching[end] = append(touching[end], i)
		}
	}
	extend := func(line []Place) []Place {
		for {
			end := line[len(line)-1]
			next := slices.IndexFunc(touching[end], func(i int) bool { return !used[i] })
			if next < 0 {
				return line
			}
			i := touching[end][next]
			other := segments[i][0]
			if other == end {
				other = segments[i][1]
			}
			line, used[i] = append(line, other), true
		}
	}
	for i, segment := range segments {
		if !used[i] {
			line := extend([]Place{segment[0]})
			slices.Reverse(line)
			lines = append(lines, extend(line))
		}
	}
	return lines
}

// drawContours edges the lines in white, so that they show on every colour, and labels each level's longest.
func (h *Heat) drawContours(c draw.Canvas, x, y scale) {
	labels := make([]*vg.Point, len(h.Contours))
	for i, contour := range h.Contours {
		var lines [][]vg.Point
		for _, places := range h.Trace(contour.Level) {
			line := make([]vg.Point, len(places))
			for j, place := range places {
				line[j] = vg.Point{X: x.between(h.X, place.Column), Y: y.between(h.Y, place.Row)}
			}
			lines = append(lines, line)
		}
		if lines == nil {
			continue
		}
		stroke(c, background, 2.8, nil, lines...)
		stroke(c, ContourStyle.Color, 1.15, nil, lines...)
		longest := slices.MaxFunc(lines, func(a, b []vg.Point) int { return cmp.Compare(len(a), len(b)) })
		// Labels sit at different shares of their lines, to keep those of close levels apart.
		at := (len(longest) - 1) * (i + 1) / (len(h.Contours) + 1)
		labels[i] = new(longest[at].Add(longest[at+1]).Scale(0.5))
	}
	for i, at := range labels {
		if at == nil {
			continue
		}
		half := vg.Point{X: tickPen.width(h.Contours[i].Label)/2 + 2, Y: 5.5}
		at.X = max(c.Min.X+half.X, min(at.X, c.Max.X-half.X))
		at.Y = max(c.Min.Y+half.Y, min(at.Y, c.Max.Y-half.Y))
		c.SetColor(background)
		c.Fill(vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}.Path())
		tickPen.write(c, at.X, at.Y-tickPen.middle(), alignCenter, h.Contours[i].Label)
	}
}

// between is the place on the page of a fractional index into values.
func (s scale) between(values []float64, index float64) vg.Length {
	whole, part := math.Modf(index)
	from, to := s.at(values[int(whole)]), s.at(values[min(int(whole)+1, len(values)-1)])
	return from + vg.Length(part)*(to-from)
}
