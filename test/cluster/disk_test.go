//go:build unix

package cluster

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

// A smallDisk is a file system of a few megabytes. It is mounted in the namespace of a process that
// ends with the test, and reached through that process's root.
type smallDisk struct {
	t    *testing.T
	path string
}

func newSmallDisk(t *testing.T) smallDisk {
	if _, err := exec.LookPath("unshare"); err != nil {
		t.Skipf("needs Linux's unshare: %v", err)
	}
	folder := t.TempDir()
	holder := start(t, nil, "unshare", "--map-root-user", "--mount",
		"sh", "-c", `mount -t tmpfs -o size=16m none "$0" && echo ready && exec sleep 900`, folder)
	eventually(t, "the disk is mounted", func() bool { return !holder.alive() || holder.said() == "ready\n" })
	if !holder.alive() {
		t.Skipf("needs the right to mount a tmpfs in a user namespace: %s", holder.said())
	}
	return smallDisk{t, fmt.Sprintf("/proc/%d/root%s", holder.cmd.Process.Pid, folder)}
}

// fill takes all the room that is free now.
func (d smallDisk) fill() {
	ballast, err := os.OpenFile(filepath.Join(d.path, "ballast"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	check(d.t, err)
	defer ballast.Close()
	if _, err := ballast.Write(make([]byte, 17<<20)); !errors.Is(err, syscall.ENOSPC) {
		d.t.Fatalf("the disk did not fill: %v", err)
	}
}

func (d smallDisk) free() { check(d.t, os.Remove(filepath.Join(d.path, "ballast"))) }

// storedParts reads the replications of a run directory, by path.
func storedParts(t *testing.T, dir string) map[string][]byte {
	paths, _ := filepath.Glob(filepath.Join(dir, "replications", "*"))
	parts := map[string][]byte{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		check(t, err)
		parts[path] = content
	}
	return parts
}

func expectParts(t *testing.T, dir string, want map[string][]byte) {
	t.Helper()
	got := storedParts(t, dir)
	for path, content := range want {
		if !bytes.Equal(got[path], content) {
			t.Errorf("%s is lost or changed", path)
		}
	}
}

func TestFullDiskStopsTheRunAndLosesNothing(t *testing.T) {
	slow(t)
	disk, address := newSmallDisk(t), loopback.Address(t)
	r := startRunIn(t, filepath.Join(disk.path, "run"), nil, longSweep, "--slots", "0", "--listen", address)
	w := busyWorker(t, address)
	eventually(t, "some work is stored", func() bool {
		advance(t, w)
		return len(storedParts(t, r.dir)) > 2
	})
	stored := storedParts(t, r.dir)
	disk.fill()
	w.gate.open()
	for attempt := range 2 { // the second starts on a disk that is full already
		if attempt > 0 {
			disk.fill()
			r.resume()
		}
		r.expectExit(1)
		r.expectSaid("no space left on device", r.dir, "what was stored before is safe")
		expectParts(t, r.dir, stored)
		if rows := export(t, r.dir); !strings.Contains(rows, ",pending,") {
			t.Errorf("the last whole summary should be readable, and unfinished:\n%s", rows)
		}
	}

	disk.free()
	r.resume()
	r.expectSummary(undisturbed(t, longSweep))
	expectParts(t, r.dir, stored)
	if strings.Contains(r.said(), "damaged") {
		t.Error("the full disk left a damaged part")
	}
}

func TestBrokersFullDiskCostsOnlyTime(t *testing.T) {
	slow(t)
	disk, address := newSmallDisk(t), loopback.Address(t)
	broker := startBroker(t, address, filepath.Join(disk.path, "store"))
	r := startRun(t, nil, longSweep, "--slots", "0", "--nats", address)
	w := busyWorker(t, address)
	disk.fill()
	w.gate.open()
	broker.awaitSaying("no space left on device")
	r.awaitSaying("is its disk full?")
	disk.free()
	r.expectSummary(undisturbed(t, longSweep))
}

func TestDamagedPartIsSetAsideAndComputedAgain(t *testing.T) {
	slow(t)
	g := openGate(t)
	r := startRun(t, g.env(), []string{"model=gated", "servers=2", "load=0.1:0.6:0.05", "precision=1%", "quantiles=0.9"})
	r.expectExit(0)
	earlier := storedParts(t, r.dir)
	r = startRunIn(t, r.dir, g.env(), sweep)
	r.expectSummary(undisturbed(t, sweep))

	for name, damage := range map[string]func([]byte) []byte{
		"a flipped bit": func(part []byte) []byte { part[len(part)/2] ^= 1; return part },
		"a cut":         func(part []byte) []byte { return part[:len(part)/2] },
		"an empty file": func([]byte) []byte { return nil },
	} {
		t.Log(name)
		parts, victim := storedParts(t, r.dir), ""
		for path := range parts {
			if earlier[path] == nil && len(parts[path]) > len(parts[victim]) {
				victim = path
			}
		}
		check(t, os.WriteFile(victim, damage(parts[victim]), 0o666))
		delete(parts, victim)
		before := g.count("passed")

		r.resume()
		r.expectSummary(undisturbed(t, sweep))
		r.expectSaid("damaged", victim)
		expectParts(t, r.dir, parts)
		if exists(victim) || !exists(filepath.Join(r.dir, ".state", "damaged", filepath.Base(victim))) {
			t.Errorf("%s was not set aside", victim)
		}
		if g.count("passed") == before || r.progress().Total().Reused < 11 {
			t.Errorf("%d simulations, and %+v: want only the damaged work redone", g.count("passed")-before, r.progress().Total())
		}
	}
}
