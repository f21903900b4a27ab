//go:build unix

package cluster

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

// get returns status 0 while nothing answers.
func get(t *testing.T, url, token string) (status int, body string) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	check(t, err)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body) // the caller looks at what came
	return response.StatusCode, string(text)
}

func awaitAnswer(t *testing.T, url, token string, wantStatus int, pattern string) (body string) {
	t.Helper()
	eventually(t, url+" answers "+http.StatusText(wantStatus)+" with "+pattern, func() bool {
		var status int
		status, body = get(t, url, token)
		return status == wantStatus && regexp.MustCompile(pattern).MatchString(body)
	})
	return body
}

func (r *run) awaitStatus(pattern string) {
	r.t.Helper()
	eventually(r.t, "status says "+pattern, func() bool {
		status := forksweep(r.t, nil, "status", r.dir)
		status.expectExit(0)
		return regexp.MustCompile(pattern).MatchString(status.said())
	})
}

func TestStatusFollowsARun(t *testing.T) {
	slow(t)
	r, url := listeningRun(t)
	w := busyWorker(t, url)
	startWorker(t, url, openGate(t), versionVariable+"=1")
	r.awaitStatus(`(?s)state +running.*of 33 done.*workers +2, with 1 slot.*1 of 1 busy`)
	r.awaitStatus(`refuses: the run needs version`)
	r.kill()
	r.awaitStatus(`state +stopped; the same run command`)
	r.resume()
	w.gate.open()
	r.expectSummary(undisturbed(t, sweep))
	r.awaitStatus(`state +finished\npoints +33 of 33 done`)
}

func TestMetricsAndHealth(t *testing.T) {
	slow(t)
	address, store, page, probe := loopback.Address(t), t.TempDir(), loopback.Address(t), loopback.Address(t)
	broker := startBroker(t, address, store)
	r := startRun(t, nil, longSweep, "--slots", "0", "--nats", address, "--http", page)
	w := startWorker(t, address, newGate(t), "FORKSWEEP_HTTP="+probe)
	awaitAnswer(t, "http://"+probe+"/healthz", "", http.StatusOK, "ok")
	awaitAnswer(t, "http://"+probe+"/metrics", "", http.StatusOK, `\nforksweep_worker_busy_slots 1\n`)
	awaitAnswer(t, "http://"+page+"/metrics", "", http.StatusOK, `(?s)\nforksweep_run_points\{experiment="gated"\} 216\n.*\nforksweep_run_slots_busy 1\n`)

	broker.kill()
	awaitAnswer(t, "http://"+probe+"/healthz", "", http.StatusServiceUnavailable, "no connection")
	startBroker(t, address, store)
	awaitAnswer(t, "http://"+probe+"/healthz", "", http.StatusOK, "ok")
	w.gate.open()
	r.expectSummary(undisturbed(t, longSweep))
	awaitAnswer(t, "http://"+probe+"/metrics", "", http.StatusOK, `\nforksweep_worker_tasks_total\{outcome="finished"\} [1-9]`)
}

func TestSlotsFollowTheAffinityMask(t *testing.T) {
	t.Parallel()
	status, _ := os.ReadFile("/proc/self/status")
	allowed := regexp.MustCompile(`Cpus_allowed_list:\s*(\d+)[-,]`).FindSubmatch(status)
	if _, err := exec.LookPath("taskset"); err != nil || allowed == nil {
		t.Skip("needs Linux's taskset, and two CPUs")
	}
	address := loopback.Address(t)
	startBroker(t, address, t.TempDir())
	w := start(t, []string{roleVariable + "=forksweep", "GOMAXPROCS=8"}, "taskset", "--cpu-list", string(allowed[1]), os.Args[0], "worker", "--nats", address)
	w.awaitSaying("worker ready")
	w.signal(syscall.SIGTERM)
	w.expectExit(0)
	if !strings.Contains(w.said(), "slots=1\n") {
		t.Error("a worker on one CPU should have one slot")
	}
}
