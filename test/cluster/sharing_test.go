//go:build unix

package cluster

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSmallRunOvertakesALargeOne(t *testing.T) {
	t.Parallel()
	small := []string{"model=forkjoin", "servers=2,3", "load=0.5", "precision=2%"} // no gate holds this model up
	address, store := freeAddress(t), t.TempDir()
	startBroker(t, address, store)
	large := startRun(t, nil, longSweep, "--slots", "0", "--nats", address)
	w := busyWorker(t, address)
	late := startRun(t, nil, small, "--slots", "0", "--nats", address)
	eventually(t, "the small run sees the worker", func() bool { return len(late.progress().Workers) > 0 })
	for late.alive() && !late.progress().Finished && large.alive() {
		advance(t, w)
	}
	late.expectSummary(undisturbed(t, small))
	passed := w.gate.count("passed")
	w.gate.open()
	large.expectSummary(undisturbed(t, longSweep))
	if all := w.gate.count("passed"); passed > all/2 {
		t.Errorf("the small run waited for %d of the large one's %d simulations", passed, all)
	}
	expectNoStreams(t, store)
}

func TestAbandonedRunLeavesNothing(t *testing.T) {
	slow(t)
	address, store := freeAddress(t), t.TempDir()
	startBroker(t, address, store)
	r := startRun(t, nil, sweep, "--slots", "0", "--nats", address)
	w := forksweep(t, newGate(t).env(), "worker", "--nats", address, "--slots", "1", "--idle-exit", "15s")
	eventually(t, "the worker is busy", func() bool {
		workers := r.progress().Workers
		return len(workers) == 1 && workers[0].Busy == 1
	})
	r.kill()
	w.expectExit(0)
	expectNoStreams(t, store)
}

func TestOneHardPointFillsTheCluster(t *testing.T) {
	slow(t)
	const slots = 40
	address, g := freeAddress(t), newGate(t)
	w := forksweep(t, g.env(), "worker", "--nats", address, "--slots", fmt.Sprint(slots))
	startRun(t, nil, []string{"model=gated", "servers=64", "load=0.99", "precision=0.1%", "compute=simulation"}, "--slots", "0", "--listen", address)
	eventually(t, "every slot simulates", func() bool { return g.count("arrived") >= slots })
	w.kill()
}

func TestOnlyTheTokenGetsIn(t *testing.T) {
	t.Parallel()
	const token = "correct-horse-battery"
	tokenFile := filepath.Join(t.TempDir(), "token")
	check(t, os.WriteFile(tokenFile, []byte(token+"\r\n"), 0o600))
	r, url := listeningRun(t, "FORKSWEEP_TOKEN="+token, "FORKSWEEP_LOG_LEVEL=trace")
	r.awaitSaying("FORKSWEEP_TOKEN=... forksweep worker")
	everyone := []*process{r.process}

	for _, env := range [][]string{nil, {"FORKSWEEP_TOKEN=" + token + "-staple"}} {
		worker, coordinator := forksweep(t, env, "worker", "--nats", url), startRun(t, env, sweep, "--nats", url).process
		for _, outsider := range []*process{worker, coordinator} {
			outsider.expectExit(1)
			outsider.awaitSaying("refused the credentials")
			everyone = append(everyone, outsider)
		}
	}
	careless := forksweep(t, nil, "worker", "--nats", strings.Replace(url, "://", "://"+token+"@", 1))
	careless.expectExit(2)
	careless.awaitSaying("process list")
	if done := r.progress().TasksDone; done > 0 {
		t.Fatalf("outsiders did %d tasks", done)
	}

	g := newGate(t)
	byFile := forksweep(t, g.env(), "worker", "--nats", url, "--slots", "1", "--token-file", tokenFile, "--log-level", "trace")
	byURL := forksweep(t, append(g.env(), "FORKSWEEP_NATS="+strings.Replace(url, "://", "://"+token+"@", 1)), "worker", "--slots", "1")
	eventually(t, "both insiders work", func() bool { return g.count("arrived") == 2 })
	g.open()
	r.expectSummary(undisturbed(t, sweep))

	for _, p := range append(everyone, careless, byFile, byURL) {
		if strings.Contains(p.said(), token) {
			t.Errorf("%v printed the token", p.cmd.Args[1:])
		}
	}
	check(t, filepath.WalkDir(r.dir, func(path string, _ os.DirEntry, err error) error {
		if content, _ := os.ReadFile(path); strings.Contains(string(content), token) {
			t.Errorf("%s holds the token", path)
		}
		return err
	}))
}
