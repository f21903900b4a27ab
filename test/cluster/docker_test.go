//go:build linux && docker

package cluster

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/internal/rundir/progress"
	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

// composeSweep takes some ten CPU seconds, and the workers share one CPU, so faults land mid-run.
const composeSweep = `model: forkjoin
grid:
  servers: [4, 8]
  load: {from: 0.5, to: 0.9, step: 0.1}
compute: [simulation]
replications: 256
jobs: 1e6
`

const slowWorkers = `services:
  worker:
    cpus: 0.25
`

func TestCompose(t *testing.T) {
	if err := exec.Command("docker", "info").Run(); err != nil {
		t.Skipf("needs a Docker engine: %v", err)
	}
	goImage := fmt.Sprint("forksweep-test-go-", os.Getpid())
	importGoImage(t, goImage)
	t.Cleanup(func() { // the build stage's images inherit the label
		output(t, nil, "docker", "image", "prune", "--all", "--force", "--filter", "label="+goImage)
	})
	for name, compose := range map[string][]string{"standalone": {"docker-compose"}, "plugin": {"docker", "compose"}} {
		t.Run(name, func(t *testing.T) {
			version, err := exec.Command(compose[0], append(compose[1:], "version", "--short")...).Output()
			if err != nil {
				t.Skipf("needs %s: %v", strings.Join(compose, " "), err)
			}
			t.Logf("version %s", bytes.TrimSpace(version))
			disturbCompose(t, compose, fmt.Sprintf("forksweep-test-%s-%d", name, os.Getpid()), goImage)
		})
	}
}

func disturbCompose(t *testing.T, compose []string, project, goImage string) {
	checkout := copyCheckout(t)
	check(t, os.WriteFile(filepath.Join(checkout, "docker-compose.override.yml"), []byte(slowWorkers), 0o666))
	experiment := filepath.Join(checkout, "sweep.yaml")
	check(t, os.WriteFile(experiment, []byte(composeSweep), 0o644))
	live := loopback.Address(t)
	user := cmp.Or(os.Getuid(), 1000) // never root
	env := []string{
		"GO_IMAGE=" + goImage, "SWEEP=sweep.yaml", fmt.Sprintf("RUN_AS=%d:%d", user, user),
		"LIVE_PORT=" + strings.TrimPrefix(live, "127.0.0.1:"), "COMPOSE_PROJECT_NAME=" + project, "COMPOSE_HTTP_TIMEOUT=300",
	}
	compose = append(compose, "--file", filepath.Join(checkout, "docker-compose.yml"), "--file", filepath.Join(checkout, "docker-compose.override.yml"))
	t.Cleanup(func() { output(t, env, append(compose, "down", "--volumes", "--rmi", "local")...) })
	output(t, env, append(compose, "build")...)
	start(t, env, compose[0], append(compose[1:], "up", "--scale", "worker=4")...)

	dir := filepath.Join(checkout, "compose-runs", "sweep")
	awaitWorkers := func(what string, ready func([]progress.Worker) bool) {
		eventually(t, what, func() bool {
			snapshot, _ := rundir.ReadProgress(dir)
			if snapshot.Finished {
				t.Fatalf("the run ended before %s", what)
			}
			return ready(snapshot.Workers)
		})
	}
	var victim, castaway string // a container's host name is its id
	awaitWorkers("four workers are busy, each with the one slot of its quota", func(workers []progress.Worker) bool {
		if len(workers) != 4 || slices.ContainsFunc(workers, func(w progress.Worker) bool { return w.Slots != 1 || w.Busy != 1 }) {
			return false
		}
		victim, castaway = workers[0].Host, workers[1].Host
		return true
	})
	network := project + "_cluster"
	output(t, nil, "docker", "network", "disconnect", network, castaway)
	output(t, nil, "docker", "kill", victim)

	password, err := os.ReadFile(filepath.Join(checkout, "compose-runs", "live-password"))
	check(t, err)
	awaitAnswer(t, "http://"+live, "", http.StatusUnauthorized, "password")
	awaitAnswer(t, "http://"+live, string(bytes.TrimSpace(password)), http.StatusOK, "Workers")

	// Pausing the other two keeps the run from ending before the castaway is back.
	others := slices.DeleteFunc(strings.Fields(output(t, env, append(compose, "ps", "-q", "worker")...)), func(id string) bool {
		return strings.HasPrefix(id, victim) || strings.HasPrefix(id, castaway)
	})
	output(t, nil, append([]string{"docker", "pause"}, others...)...)
	awaitWorkers("all workers are missed", func(workers []progress.Worker) bool { return len(workers) == 0 })
	output(t, nil, "docker", "network", "connect", network, castaway)
	awaitWorkers("the castaway works again", func(workers []progress.Worker) bool {
		return len(workers) == 1 && workers[0].Host == castaway && workers[0].Tasks > 0
	})
	output(t, nil, append([]string{"docker", "unpause"}, others...)...)

	coordinator := output(t, nil, "docker", "ps", "--all", "--quiet",
		"--filter", "label=com.docker.compose.project="+project, "--filter", "label=com.docker.compose.service=coordinator")
	if code := output(t, nil, "docker", "wait", coordinator); code != "0" {
		t.Fatalf("the coordinator's exit code is %s", code)
	}
	expectSummaryIn(t, dir, undisturbed(t, []string{experiment}))
	check(t, filepath.Walk(dir, func(path string, info os.FileInfo, err error) error {
		if err == nil && (info.Mode().Perm()&0o044 != 0o044 || info.Sys().(*syscall.Stat_t).Uid != uint32(user)) {
			t.Errorf("%s is not the user's, or has mode %v", path, info.Mode())
		}
		return err
	}))
	if user := output(t, nil, "docker", "image", "inspect", "--format", "{{.Config.User}}",
		output(t, nil, "docker", "inspect", "--format", "{{.Image}}", coordinator)); user != "65532:65532" {
		t.Errorf("the image's user is %q", user)
	}
}

// copyCheckout keeps the results, which compose leaves beside its file, out of the real checkout.
func copyCheckout(t *testing.T) string {
	const root = "../.."
	checkout := t.TempDir()
	check(t, os.Chmod(checkout, 0o755))
	ignore, err := os.ReadFile(filepath.Join(root, ".dockerignore"))
	check(t, err)
	names := []string{"Dockerfile", ".dockerignore", "docker-compose.yml"}
	for line := range strings.Lines(string(ignore)) {
		if name, kept := strings.CutPrefix(strings.TrimSpace(line), "!"); kept {
			names = append(names, name)
		}
	}
	for _, name := range names {
		output(t, nil, "cp", "-R", filepath.Join(root, name), checkout)
	}
	return checkout
}

func output(t *testing.T, env []string, command ...string) string {
	t.Helper()
	var errors strings.Builder
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &errors
	text, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", command, err, text, &errors)
	}
	return strings.TrimSpace(string(text))
}
