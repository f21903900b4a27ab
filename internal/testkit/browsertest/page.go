//go:build browser

package browsertest

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// The widths of a desktop's window and of a phone, in CSS pixels.
const (
	Wide   = 1280
	Narrow = 390
)

// A Page is an open tab.
type Page struct {
	t       testing.TB
	ctx     context.Context
	address *url.URL
	width   int

	mu sync.Mutex
	// reported holds the problems that the browser's events have shown.
	reported []string
}

// Open loads a file, or an http URL on 127.0.0.1, in a window of that width.
func (b *Browser) Open(location string, width int) *Page {
	b.t.Helper()
	address, err := url.Parse(location)
	if err != nil || address.Scheme != "http" {
		path, err := filepath.Abs(location)
		if err != nil {
			b.t.Fatal(err)
		}
		address = &url.URL{Scheme: "file", Path: path}
	}
	ctx, closeTab := chromedp.NewContext(b.ctx)
	b.t.Cleanup(closeTab)
	p := &Page{t: b.t, ctx: ctx, address: address, width: width}
	if err := chromedp.Listen(ctx, p.observe); err != nil {
		b.t.Fatalf("open a tab: %v", err)
	}
	run(p, "open "+address.String(), chromedp.Steps(chromedp.EmulateViewport(int64(width), 900), chromedp.Navigate(address.String())))
	return p
}

// run performs an action in the page's tab, and ends the test if it fails.
func run[T any](p *Page, what string, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, timeout)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
	return result
}

func (p *Page) observe(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		p.reported = append(p.reported, "uncaught: "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		if e.Type == "error" || e.Type == "warning" {
			text := "console:"
			for _, argument := range e.Args {
				text += " " + cmp.Or(string(argument.Value), argument.Description)
			}
			p.reported = append(p.reported, text)
		}
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" || e.Entry.Level == "warning" {
			p.reported = append(p.reported, "console: "+e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		if !p.owns(e.Request.URL) {
			p.reported = append(p.reported, "request: "+e.Request.URL)
		}
	}
}

// Eval returns the value of a JavaScript expression, as a string.
func (p *Page) Eval(expression string) string {
	p.t.Helper()
	return run(p, expression, chromedp.Evaluate[string]("String("+expression+")"))
}

// Text is the text that the page shows.
func (p *Page) Text() string {
	p.t.Helper()
	return p.Eval("document.body.innerText")
}

// WaitFor returns once a JavaScript expression is true.
func (p *Page) WaitFor(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(timeout); p.Eval("Boolean("+condition+")") != "true"; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("never true: %s\nThe page says:\n%s", condition, p.Text())
		}
	}
}

// WaitForText returns once the page shows a text.
func (p *Page) WaitForText(text string) {
	p.t.Helper()
	p.WaitFor(fmt.Sprintf("document.body.innerText.includes(%q)", text))
}

// Problems lists what has gone wrong so far: errors and warnings on the console, requests for
// anything but the page's own file or server, broken images, and a page wider than its window.
func (p *Page) Problems() []string {
	p.t.Helper()
	var problems []string
	p.WaitFor("[...document.images].every(image => image.complete)")
	if broken := p.Eval("[...document.images].filter(image => !image.naturalWidth).length"); broken != "0" {
		problems = append(problems, "broken images: "+broken)
	}
	if p.Eval("document.documentElement.scrollWidth > innerWidth") == "true" {
		problems = append(problems, "the page is wider than its window")
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return append(problems, p.reported...)
}

func (p *Page) owns(request string) bool {
	if p.address.Scheme == "http" && strings.HasPrefix(request, "http://"+p.address.Host+"/") {
		return true
	}
	return request == p.address.String() || strings.HasPrefix(request, "data:")
}

// Check fails the test for each of the page's Problems. Where the variable SCREENSHOTS names a
// folder, it also leaves a picture of the page there.
func (p *Page) Check() {
	p.t.Helper()
	for _, problem := range p.Problems() {
		p.t.Errorf("%s at %d pixels: %s", p.address, p.width, problem)
	}
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		p.Screenshot(filepath.Join(folder, fmt.Sprintf("%s-%d.png", strings.ReplaceAll(p.t.Name(), "/", "-"), p.width)))
	}
}

// Screenshot writes the page, down to 12,000 pixels, as a PNG.
func (p *Page) Screenshot(path string) {
	p.t.Helper()
	height := run(p, "measure the page", chromedp.Evaluate[float64]("Math.min(12000, document.documentElement.scrollHeight)"))
	shot := run(p, "take a screenshot", func(ctx context.Context, _ *chromedp.Target) (page.CaptureScreenshotResult, error) {
		return chromedp.Call(ctx, page.CaptureScreenshot, page.CaptureScreenshotParams{
			CaptureBeyondViewport: new(true), Clip: &page.Viewport{Width: float64(p.width), Height: height, Scale: 1}})
	})
	if err := os.WriteFile(path, shot.Data, 0o666); err != nil {
		p.t.Fatal(err)
	}
}
