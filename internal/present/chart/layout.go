package chart

import (
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

const (
	pageMargin vg.Length = 8
	tickLength vg.Length = 3.5
	columnGap  vg.Length = 12
	rowGap     vg.Length = 10
	// slant is the angle of category labels that do not fit side by side.
	slant = math.Pi / 4
)

// A layout gives every part of a chart its place. The panels have fixed sizes and the page grows
// around them, so that text is the same size in every chart.
type layout struct {
	*Chart
	width, height   vg.Length
	title, subtitle []string
	columns, rows   int
	panelSize       vg.Point
	x               scale
	xTicks          []plot.Tick
	categories      [][]string
	slanted         bool
	xLabel          []string
	panels          []panelLayout
	// The room around each panel's frame.
	headingHeight, xTicksHeight, yTicksWidth, yLabelWidth vg.Length
	// labelEveryColumn is set where panels in a row measure different things.
	labelEveryColumn bool
	gapStrip         vg.Length
	legend           legend
	legendCorner     vg.Point // from the top left of the page, downwards
}

type panelLayout struct {
	heading, yLabel []string
	y               scale
	yTicks          []plot.Tick
	corner          vg.Point // from the top left of the page, downwards
}

func newLayout(c *Chart, narrow bool) *layout {
	l := &layout{Chart: c}
	l.chooseGrid(narrow)
	l.measureX()
	l.measurePanels()
	l.place(narrow)
	return l
}

func (l *layout) chooseGrid(narrow bool) {
	n := len(l.Panels)
	switch {
	case narrow || n <= 1:
		l.columns = 1
	case l.Columns > 0 && l.Columns <= 4:
		l.columns = l.Columns
	case n == 2 || n == 4:
		l.columns = 2
	default:
		l.columns = 3
	}
	l.rows = (n + l.columns - 1) / l.columns
	l.panelSize = []vg.Point{{X: 310, Y: 215}, {X: 225, Y: 165}, {X: 170, Y: 135}, {X: 135, Y: 115}}[l.columns-1]
	if narrow {
		l.panelSize = vg.Point{X: 225, Y: 165}
	}
}

func (l *layout) measureX() {
	l.x = newScale(l.X, l.panelSize.X)
	l.xLabel = labelPen.wrap(l.X.Label, l.panelSize.X, 2)
	l.xTicksHeight = tickLength + 2 + tickPen.leading()
	if l.X.Categories == nil {
		l.xTicks = l.x.ticks(func(label string) vg.Length { return tickWidth(label) + 9 })
		return
	}
	slot := l.panelSize.X/vg.Length(len(l.X.Categories)) - 4
	for _, category := range l.X.Categories {
		l.slanted = l.slanted || tickPen.widest(words(category)) > slot+2 || len(tickPen.wrap(category, slot+2, 5)) > 4
	}
	for i, category := range l.X.Categories {
		lines := tickPen.wrap(category, slot+2, 4)
		height := tickPen.height(lines)
		if l.slanted {
			lines = []string{tickPen.shorten(category, 150)}
			height = tickPen.widest(lines)*vg.Length(math.Sin(slant)) + tickPen.leading()
		}
		l.categories = append(l.categories, lines)
		l.xTicks = append(l.xTicks, plot.Tick{Value: float64(i)})
		l.xTicksHeight = max(l.xTicksHeight, tickLength+2+height)
	}
}

func (l *layout) measurePanels() {
	for _, panel := range l.Panels {
		if rows := len(gapRows(panel.Gaps)); rows > 0 {
			l.gapStrip = max(l.gapStrip, 4+gapRowHeight*vg.Length(rows))
		}
	}
	for i, panel := range l.Panels {
		p := panelLayout{
			heading: headingPen.wrapEvenly(panel.Title, l.panelSize.X, 3),
			yLabel:  labelPen.wrapEvenly(panel.Y.Label, l.panelSize.Y+10, 3),
			y:       newScale(panel.Y, l.panelSize.Y),
		}
		for j, category := range panel.Y.Categories {
			// In a tick's label, "^" would start an exponent.
			p.yTicks = append(p.yTicks, plot.Tick{Value: float64(j), Label: tickPen.shorten(strings.ReplaceAll(category, "^", "ˆ"), 110)})
		}
		if panel.Y.Categories == nil {
			p.yTicks = p.y.ticks(func(string) vg.Length { return 16 + l.panelSize.Y/40 })
		}
		for _, tick := range p.yTicks {
			l.yTicksWidth = max(l.yTicksWidth, tickWidth(tick.Label)+tickLength+2.5)
		}
		if p.heading != nil {
			l.headingHeight = max(l.headingHeight, headingPen.height(p.heading)+3)
		}
		l.yLabelWidth = max(l.yLabelWidth, labelPen.height(p.yLabel)+4)
		l.labelEveryColumn = l.labelEveryColumn || panel.Y.Label != l.Panels[i-i%l.columns].Y.Label
		l.panels = append(l.panels, p)
	}
}

func (l *layout) place(narrow bool) {
	left := pageMargin + l.yLabelWidth + l.yTicksWidth
	if l.slanted {
		for i, lines := range l.categories {
			left = max(left, pageMargin+tickPen.widest(lines)*vg.Length(math.Cos(slant))-l.x.at(float64(i)))
		}
	}
	step := vg.Point{
		X: l.panelSize.X + columnGap + l.yTicksWidth,
		Y: l.headingHeight + l.gapStrip + l.panelSize.Y + l.xTicksHeight + rowGap,
	}
	if l.labelEveryColumn {
		step.X += l.yLabelWidth
	}
	right := left + vg.Length(l.columns-1)*step.X + l.panelSize.X
	gridHeight := vg.Length(l.rows)*step.Y - rowGap + 2 + labelPen.height(l.xLabel)

	l.width = right + pageMargin + 6
	l.legend = newLegend(l.Legend, 165, false)
	beside := !narrow && l.columns == 1 && l.legend.height <= gridHeight
	if !beside {
		l.legend = newLegend(l.Legend, l.width-2*pageMargin, true)
	} else if l.legend.entries != nil {
		l.width = right + keyGap + l.legend.width + pageMargin
	}

	l.title = titlePen.wrap(l.Title, l.width-2*pageMargin, 3)
	l.subtitle = subtitlePen.wrap(l.Subtitle, l.width-2*pageMargin, 3)
	top := pageMargin + titlePen.height(l.title) + subtitlePen.height(l.subtitle)
	if top > pageMargin {
		top += 7
	}
	for i := range l.panels {
		l.panels[i].corner = vg.Point{
			X: left + vg.Length(i%l.columns)*step.X,
			Y: top + l.headingHeight + vg.Length(i/l.columns)*step.Y,
		}
	}

	l.height = top + gridHeight + pageMargin
	if beside {
		l.legendCorner = vg.Point{X: right + keyGap, Y: top + l.headingHeight}
	} else if l.legend.entries != nil {
		l.legendCorner = vg.Point{X: min(left, l.width-pageMargin-l.legend.width), Y: l.height}
		l.height += l.legend.height + pageMargin
	}
	l.width, l.height = vg.Length(math.Ceil(float64(l.width))), vg.Length(math.Ceil(float64(l.height)))
}

// frame is the rectangle of panel i, with the origin at the bottom left as a canvas has it.
func (l *layout) frame(i int) vg.Rectangle {
	corner := l.panels[i].corner
	top := l.height - corner.Y
	return vg.Rectangle{
		Min: vg.Point{X: corner.X, Y: top - l.gapStrip - l.panelSize.Y},
		Max: vg.Point{X: corner.X + l.panelSize.X, Y: top},
	}
}
