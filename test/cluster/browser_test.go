//go:build unix && browser

package cluster

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/browsertest"
	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

func TestBrowserFollowsARealRun(t *testing.T) {
	browser := browsertest.Start(t)
	const token, password = "for-the-workers", "for-the-viewers"
	secrets := []string{"FORKSWEEP_TOKEN=" + token, "FORKSWEEP_HTTP_TOKEN=" + password}
	address, live := loopback.Address(t), loopback.Address(t)
	r := startRun(t, secrets, sweep, "--slots", "0", "--listen", address, "--http", live)
	awaitAnswer(t, "http://"+live, "", http.StatusUnauthorized, "password")

	browser.Open("http://viewer:"+password+"@"+live+"/status", browsertest.Wide) // stands for typing the password
	page, phone := browser.Open("http://"+live, browsertest.Wide), browser.Open("http://"+live, browsertest.Narrow)
	page.WaitForText("None is connected")

	// The anchor keeps one task, and with it the run, until the page has been seen.
	anchor := startWorker(t, address, newGate(t), secrets...)
	anchor.gate.await("arrived")
	startWorker(t, address, openGate(t), secrets...)
	host, err := os.Hostname()
	check(t, err)
	for _, p := range []*browsertest.Page{page, phone} {
		p.WaitForText(host)
		p.WaitForText("1 of 1")
		p.WaitForText("left, estimated")
		p.WaitFor("document.images.length > 0")
		p.Check()
	}
	if html := page.Eval("document.documentElement.outerHTML"); strings.Contains(html, token) || strings.Contains(html, password) {
		t.Error("the page holds a secret")
	}

	anchor.gate.open()
	page.WaitForText("has ended")
	r.expectSummary(undisturbed(t, sweep))
}

func TestBrowserShowsFailures(t *testing.T) {
	browser := browsertest.Start(t)
	address, live := loopback.Address(t), loopback.Address(t)
	r := startRun(t, nil, []string{"model=gated", fmt.Sprint("servers=2,", panickingServers), "load=0.1:0.8:0.05", "compute=simulation"},
		"--slots", "0", "--listen", address, "--http", live)
	busyWorker(t, address)
	startWorker(t, address, openGate(t), poisonVariable+"=1")
	r.awaitSaying("a point failed")
	page := browser.Open("http://"+live, browsertest.Wide)
	page.WaitForText("an ordinary panic")
	page.Check()
}
