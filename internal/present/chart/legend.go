package chart

import "gonum.org/v1/plot/vg"

const (
	swatchWidth vg.Length = 26
	swatchGap   vg.Length = 6
	keyGap      vg.Length = 14
	keyPadding  vg.Length = 2.5
	groupGap    vg.Length = 8
)

// A legend is laid out in a box of its own, so it can cover no data.
type legend struct {
	width, height vg.Length
	entries       []legendEntry
}

// A legendEntry is a key, or with a nil key a heading. It is placed from the box's top left corner.
type legendEntry struct {
	key         *Key
	lines       []string
	left, below vg.Length
}

// newLegend lists the keys down one column or, if across, in as many columns as the width holds.
func newLegend(groups []KeyGroup, width vg.Length, across bool) legend {
	var l legend
	// Where there is room, the headings stand to the left of their keys.
	var indent vg.Length
	for _, group := range groups {
		indent = max(indent, headingPen.width(printable(group.Title))+keyGap)
	}
	if !across || width-indent < 380 {
		indent = 0
	}
	for g, group := range groups {
		if g > 0 {
			l.height += groupGap
		}
		if heading := headingPen.wrap(group.Title, width, 2); heading != nil {
			l.entries = append(l.entries, legendEntry{lines: heading, below: l.height})
			l.width = max(l.width, headingPen.widest(heading))
			if indent == 0 {
				l.height += headingPen.height(heading) + keyPadding
			}
		}
		labels := make([][]string, len(group.Keys))
		var keyWidth vg.Length
		for i, key := range group.Keys {
			labels[i] = keyPen.wrap(key.Label, width-indent-swatchWidth-swatchGap, 3)
			keyWidth = max(keyWidth, swatchWidth+swatchGap+keyPen.widest(labels[i]))
		}
		columns := 1
		if across {
			columns = max(1, int((width-indent+keyGap)/(keyWidth+keyGap)))
		}
		var rowHeight vg.Length
		for i := range group.Keys {
			left := indent + vg.Length(i%columns)*(keyWidth+keyGap)
			l.entries = append(l.entries, legendEntry{&group.Keys[i], labels[i], left, l.height})
			l.width = max(l.width, left+swatchWidth+swatchGap+keyPen.widest(labels[i]))
			rowHeight = max(rowHeight, keyPen.leading(), keyPen.height(labels[i]))
			if i%columns == columns-1 || i == len(group.Keys)-1 {
				l.height += rowHeight + keyPadding
				rowHeight = 0
			}
		}
	}
	return l
}

func (l legend) draw(c vg.Canvas, left, top vg.Length) {
	for _, entry := range l.entries {
		x, y := left+entry.left, top-entry.below
		if entry.key == nil {
			headingPen.writeLines(c, x, y, alignLeft, entry.lines)
			continue
		}
		keyPen.writeLines(c, x+swatchWidth+swatchGap, y, alignLeft, entry.lines)
		style := entry.key.Style
		middle := vg.Point{X: x + swatchWidth/2, Y: y - keyPen.leading()/2}
		drawLine(c, style, []vg.Point{{X: x, Y: middle.Y}, {X: x + swatchWidth, Y: middle.Y}})
		if entry.key.Interval {
			drawInterval(c, style, middle.X, middle.Y-5, middle.Y+5, true, true)
		}
		if style.Marked || style.Line == NoLine {
			drawMarker(c, style, middle, markerRadius, entry.key.Faint)
		}
	}
}
