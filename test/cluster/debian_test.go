//go:build unix && natsdebian

package cluster

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const debianProgram = "/usr/sbin/nats-server"

func debianNATS(t *testing.T, configFile string) *process {
	return start(t, nil, debianProgram, "--config", configFile)
}

func needDebianNATS(t *testing.T) {
	version, err := exec.Command(debianProgram, "--version").Output()
	if err != nil {
		t.Skipf("needs Debian's package nats-server: %v", err)
	}
	t.Log(strings.TrimSpace(string(version)))
	slow(t)
}

func TestDebianServerRestartsAndIsWiped(t *testing.T) {
	needDebianNATS(t)
	experiment := withMeasuredTimes(t, longSweep)
	n := startNode(t, debianNATS, "debian", "")
	r := startRun(t, nil, experiment, "--slots", "0", "--nats", n.address)
	w := busyWorker(t, n.address)
	n.kill()
	n.process = debianNATS(t, n.configFile)
	advance(t, w)
	n.kill()
	check(t, os.RemoveAll(filepath.Join(n.store, "jetstream")))
	n.process = debianNATS(t, n.configFile)
	r.awaitSaying("the broker lost the run's queue")
	w.kill()
	busyWorker(t, n.address).kill()
	startWorker(t, n.address, openGate(t))
	r.expectSummary(undisturbed(t, experiment))
	expectNoStreams(t, n.store)
}

func TestDebianClusterLosesItsLeader(t *testing.T) {
	needDebianNATS(t)
	loseLeaders(t, debianNATS)
}
