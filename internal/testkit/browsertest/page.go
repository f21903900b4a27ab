package browsertest

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// The widths of a desktop's window and of a phone, in CSS pixels.
const (
	Wide   = 1280
	Narrow = 390
)

// A Page is an open tab.
type Page struct {
	*Browser
	session string
	address *url.URL
	width   int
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
	var target struct{ TargetID, SessionID, ErrorText string }
	b.call("", "Target.createTarget", params{"url": "about:blank"}, &target)
	b.call("", "Target.attachToTarget", params{"targetId": target.TargetID, "flatten": true}, &target)
	p := &Page{Browser: b, session: target.SessionID, address: address, width: width}
	for _, domain := range []string{"Runtime", "Log", "Network"} {
		b.call(p.session, domain+".enable", nil, nil)
	}
	b.call(p.session, "Emulation.setDeviceMetricsOverride", params{"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false}, nil)
	b.call(p.session, "Page.navigate", params{"url": address.String()}, &target)
	if target.ErrorText != "" {
		b.t.Fatalf("open %s: %s", address, target.ErrorText)
	}
	p.WaitFor(`location.href != "about:blank" && document.readyState == "complete"`)
	return p
}

// Eval returns the value of a JavaScript expression, as a string.
func (p *Page) Eval(expression string) string {
	p.t.Helper()
	var reply struct {
		Result           struct{ Value string }
		ExceptionDetails json.RawMessage
	}
	p.call(p.session, "Runtime.evaluate", params{"expression": "String(" + expression + ")"}, &reply)
	if reply.ExceptionDetails != nil {
		p.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// Text is the text that the page shows.
func (p *Page) Text() string {
	p.t.Helper()
	return p.Eval("document.body.innerText")
}

// WaitFor returns once a JavaScript expression is true.
func (p *Page) WaitFor(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); p.Eval("Boolean("+condition+")") != "true"; time.Sleep(50 * time.Millisecond) {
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
	for _, event := range p.events[p.session] {
		var details struct {
			Type             string
			Entry            struct{ Level, Text string }
			Request          struct{ URL string }
			Args             []struct{ Value any }
			ExceptionDetails struct{ Exception struct{ Description string } }
		}
		_ = json.Unmarshal(event.Params, &details) // events of other shapes are of no interest
		switch {
		case event.Method == "Runtime.exceptionThrown":
			problems = append(problems, "uncaught: "+details.ExceptionDetails.Exception.Description)
		case event.Method == "Runtime.consoleAPICalled" && (details.Type == "error" || details.Type == "warning"):
			problems = append(problems, fmt.Sprint("console: ", details.Args))
		case event.Method == "Log.entryAdded" && (details.Entry.Level == "error" || details.Entry.Level == "warning"):
			problems = append(problems, "console: "+details.Entry.Text)
		case event.Method == "Network.requestWillBeSent" && !p.owns(details.Request.URL):
			problems = append(problems, "request: "+details.Request.URL)
		}
	}
	return problems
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
	height := json.Number(p.Eval("Math.min(12000, document.documentElement.scrollHeight)"))
	var shot struct{ Data []byte }
	clip := params{"x": 0, "y": 0, "width": p.width, "height": height, "scale": 1}
	p.call(p.session, "Page.captureScreenshot", params{"captureBeyondViewport": true, "clip": clip}, &shot)
	if err := os.WriteFile(path, shot.Data, 0o666); err != nil {
		p.t.Fatal(err)
	}
}
