package report

import (
	"fmt"
	"html/template"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/forksweep/forksweep/internal/rundir"
)

// Drawing for the live page gets this share of one CPU, and may save up so much time.
const (
	drawingShare = 0.05
	drawingBurst = time.Second
)

// A plotCache draws a sweep's plots only when someone looks, its summary has changed and there is
// time to spare. So viewers cannot slow the run, however many they are.
type plotCache struct {
	mu    sync.Mutex
	byDir map[string]drawnPlots
	// paidOff is when the time spent on drawing will have been earned.
	paidOff time.Time
}

type drawnPlots struct {
	version string
	html    []byte
}

// get returns the latest plots that it could afford. Those of a run that has ended cost it nothing.
func (c *plotCache) get(dir string, ended bool, draw func() ([]byte, error)) drawnPlots {
	c.mu.Lock()
	defer c.mu.Unlock()
	drawn := c.byDir[dir]
	summary, err := os.Stat(filepath.Join(dir, rundir.Summary))
	if err != nil {
		return drawn // none has been written yet
	}
	version := fmt.Sprintf("%d-%d", summary.ModTime().UnixNano(), summary.Size())
	start := time.Now()
	if version == drawn.version || !ended && c.paidOff.Sub(start) > earning(drawingBurst) {
		return drawn
	}

	drawn.version = version
	if drawn.html, err = draw(); err != nil {
		drawn.html = []byte(`<p class="notice bad">The plots could not be drawn: ` + template.HTMLEscapeString(err.Error()) + `</p>`)
	}
	if c.paidOff.Before(start) {
		c.paidOff = start
	}
	c.paidOff = c.paidOff.Add(earning(time.Since(start)))
	if c.byDir == nil {
		c.byDir = map[string]drawnPlots{}
	}
	c.byDir[dir] = drawn
	return drawn
}

// earning is how long it takes to earn so much time for drawing.
func earning(spent time.Duration) time.Duration { return time.Duration(float64(spent) / drawingShare) }
