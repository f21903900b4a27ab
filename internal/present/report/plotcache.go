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

// Drawing for the live page is rate-limited to this share of one CPU, with this burst.
const (
	drawingShare = 0.05
	drawingBurst = time.Second
)

// A plotCache draws a sweep's plots only on request, if its summary has changed and the rate limit
// allows. So viewers cannot slow the run, however many they are.
type plotCache struct {
	mu    sync.Mutex
	byDir map[string]drawnPlots
	// debtUntil is when the average time spent on drawing will be back at drawingShare.
	debtUntil time.Time
}

type drawnPlots struct {
	version string
	html    []byte
}

// get returns the latest plots that the rate limit allows. A run that has ended is not limited.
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
	if version == drawn.version || !ended && c.debtUntil.Sub(start) > timeToEarn(drawingBurst) {
		return drawn
	}

	drawn.version = version
	if drawn.html, err = draw(); err != nil {
		drawn.html = []byte(`<p class="notice bad">The plots could not be drawn: ` + template.HTMLEscapeString(err.Error()) + `</p>`)
	}
	if c.debtUntil.Before(start) {
		c.debtUntil = start
	}
	c.debtUntil = c.debtUntil.Add(timeToEarn(time.Since(start)))
	if c.byDir == nil {
		c.byDir = map[string]drawnPlots{}
	}
	c.byDir[dir] = drawn
	return drawn
}

// timeToEarn is the elapsed time of which spent is drawingShare.
func timeToEarn(spent time.Duration) time.Duration {
	return time.Duration(float64(spent) / drawingShare)
}
