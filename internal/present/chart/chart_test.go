package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

func sample(panels, keys int, text string) *Chart {
	c := &Chart{Title: text, X: Axis{Label: text, Min: 0, Max: 2}, Legend: []KeyGroup{{Title: text}}}
	style := Style{Color: Ink, Line: Curve, Marker: Circle, Marked: true}
	for range panels {
		points := []Point{{X: 0, Y: 1, Low: 0.5, High: 1.5}, {X: 1, Y: 2, Low: -5, High: 50}, {X: 2, Y: 1e9}}
		c.Panels = append(c.Panels, Panel{Title: text, Y: Axis{Label: text, Min: 0, Max: 3}, Series: []Series{{Style: style, Points: points}}})
	}
	for range keys {
		c.Legend[0].Keys = append(c.Legend[0].Keys, Key{Label: text, Style: style})
	}
	return c
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Axis{Min: 0, Max: 1}, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{Min: -1, Max: 1}, "−1.0 −0.5 0.0 0.5 1.0"},
		{Axis{Min: 1, Max: 3, Whole: true}, "1 2 3"},
		{Axis{Min: 0.9991, Max: 1.0009}, "0.9995 1.0000 1.0005"},
		{Axis{Min: 0, Max: 4e7}, "0 10^7 2×10^7 3×10^7 4×10^7"},
		{Axis{Min: 5, Max: 5}, "4.6 4.8 5.0 5.2 5.4"},
		{Axis{Min: 2, Max: 32, Log: true, Values: []float64{2, 4, 8, 16, 32}}, "2 4 8 16 32"},
		{Axis{Min: 0.5, Max: 20, Log: true}, "0.5 1 2 5 10 20"},
		{Axis{Min: 2, Max: 5, Log: true}, "2 3 4 5"},
		{Axis{Min: 0.01, Max: 1000, Log: true}, "0.01 0.1 1 10 100 1000"},
		{Axis{Min: 1e-9, Max: 1, Log: true}, "10^−8 10^−6 10^−4 10^−2 10^0"},
	} {
		var labels []string
		for _, tick := range newScale(c.axis, 200).ticks(func(string) vg.Length { return 30 }) {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v: got %s, want %s", c.axis, got, c.want)
		}
	}
}

func TestLegendCoversNoPanelAndNothingLeavesThePage(t *testing.T) {
	for _, text := range []string{"load", strings.Repeat("hyperexponential(p=0.005, rate1=0.01) ", 9), strings.Repeat("w", 300)} {
		for _, size := range [][2]int{{1, 0}, {1, 3}, {1, 25}, {2, 8}, {5, 25}} {
			for _, narrow := range []bool{false, true} {
				l := newLayout(sample(size[0], size[1], text), narrow)
				name := fmt.Sprintf("%.10s, %v, narrow %v", text, size, narrow)
				for i := range l.Panels {
					if frame := l.frame(i); l.legendCorner.X < frame.Max.X && l.height-l.legendCorner.Y > frame.Min.Y-l.xTicksHeight {
						t.Errorf("%s: the legend at %v covers %v", name, l.legendCorner, frame)
					}
				}
				if escaped := offPage(l); escaped != "" {
					t.Errorf("%s: %s is off the page", name, escaped)
				}
			}
		}
	}
}

// offPage finds a line, or a text that is not turned, beyond the page's edge.
func offPage(l *layout) string {
	var canvas recorder.Canvas
	l.draw(&canvas)
	outside := func(p vg.Point) bool { return p.X < 0 || p.Y < 0 || p.X > l.width || p.Y > l.height }
	turned := false
	for _, action := range canvas.Actions {
		switch a := action.(type) {
		case *recorder.Push, *recorder.Pop:
			turned = !turned
		case *recorder.Stroke:
			for _, part := range a.Path {
				if outside(part.Pos) {
					return fmt.Sprint("the line to ", part.Pos)
				}
			}
		case *recorder.FillString:
			face := fonts.Lookup(a.Font, a.Size)
			if !turned && (outside(a.Point) || outside(a.Point.Add(vg.Point{X: face.Width(a.String), Y: a.Size}))) {
				return a.String
			}
		}
	}
	return ""
}

func TestTextStaysText(t *testing.T) {
	svg, err := sample(1, 1, "<b>\"&\x00\xff ρ").Wide().SVG()
	if err != nil {
		t.Fatal(err)
	}
	var texts strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts.Write(text)
		}
	}
	if got := strings.Count(texts.String(), "<b>\"& \ufffd ρ"); got != 6 {
		t.Errorf("the text stands %d times, want 6, in %s", got, texts.String())
	}
	if !bytes.Contains(svg, []byte("Arial,Helvetica,sans-serif")) {
		t.Error("the SVG names no other font")
	}
}

func TestFormatsAreDeterministic(t *testing.T) {
	for prefix, encode := range map[string]func(Drawing) ([]byte, error){"<?xml": Drawing.SVG, "%PDF": Drawing.PDF, "\x89PNG": Drawing.PNG} {
		var first []byte
		for range 3 {
			data, err := encode(sample(1, 2, "ρ ≤ 1 待 🙂").Wide())
			if first == nil {
				first = data
			}
			if err != nil || !bytes.HasPrefix(data, []byte(prefix)) || !bytes.Equal(data, first) {
				t.Fatalf("%q: error %v, or other bytes than before", prefix, err)
			}
		}
		if prefix == "%PDF" && (len(first) > 50<<10 || !bytes.Contains(first, []byte("/FontFile2")) || !bytes.Contains(first, []byte("D:1970"))) {
			t.Errorf("a PDF of %d bytes should embed the few glyphs it uses, and no time", len(first))
		}
	}
}

func TestPNGShowsTheData(t *testing.T) {
	c := sample(1, 0, "x")
	c.Panels[0].Series[0].Style.Color = Palette(1, false)[0]
	drawing := c.Wide()
	data, err := drawing.PNG()
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	// The point (1, 2) lies in the middle of 0 to 2, and near two thirds of 0 to 3.
	frame, zoom := drawing.layout.frame(0), vg.Length(picture.Bounds().Dx())/drawing.layout.width
	x, y := frame.Min.X+frame.Size().X/2, drawing.layout.height-frame.Min.Y-frame.Size().Y*(2+0.135)/3.27
	if got := picture.At(int(math.Round(float64(x*zoom))), int(y*zoom)); got != Palette(1, false)[0] {
		t.Errorf("the marker's pixel is %v", got)
	}
}

func TestLabelsBreakBetweenPhrases(t *testing.T) {
	for _, c := range []struct {
		lines []string
		want  string
	}{
		{keyPen.wrap("interpolation-diffusion (approximation)", 130, 3), "interpolation-diffusion|(approximation)"},
		{keyPen.wrap("hyperexponential(mean=1)", 80, 3), "hyperexponential(|mean=1)"},
		{labelPen.wrapEvenly("Mean response time relative to policy = central-task", 225, 3), "Mean response time relative|to policy = central-task"},
	} {
		if got := strings.Join(c.lines, "|"); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
