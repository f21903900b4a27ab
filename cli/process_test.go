//go:build unix

package cli

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/forksweep/forksweep/internal/kernel"
)

const (
	shortSweep = "model=forkjoin servers=2,5 load=0.3,0.8 service=exponential,lognormal(scv=2) quantiles=0.99"
	// endlessSweep is surely still running when the test looks at it.
	endlessSweep = "model=forkjoin servers=4,8 load=0.1:0.9:0.1 precision=0.001% max_jobs=1e13"
)

type process struct {
	*exec.Cmd
	dir    string
	stderr bytes.Buffer
}

func command(t *testing.T, dir, args string, env ...string) *process {
	p := &process{dir: dir, Cmd: exec.CommandContext(t.Context(), "forksweep", append([]string{"run", "--out", dir}, strings.Fields(args)...)...)}
	p.Env, p.Stderr = append(os.Environ(), env...), &p.stderr
	return p
}

func (p *process) summary(t *testing.T) []byte {
	t.Helper()
	if err := p.Run(); err != nil {
		t.Fatalf("%v\n%s", err, &p.stderr)
	}
	summary, err := os.ReadFile(filepath.Join(p.dir, "summary.parquet"))
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

func (p *process) parts() int {
	entries, _ := os.ReadDir(filepath.Join(p.dir, "replications"))
	return len(entries)
}

// startAndAwaitResults returns once the process has stored a part of replications.
func (p *process) startAndAwaitResults(t *testing.T) {
	t.Helper()
	before := max(p.parts(), 1) // the first part is empty
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.kill)
	for deadline := time.Now().Add(2 * time.Minute); p.parts() <= before; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.kill()
			t.Fatalf("no results were stored\n%s", &p.stderr)
		}
	}
}

func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func TestTheSummaryIsTheSameForAnySlotsAndKernelPath(t *testing.T) {
	want := command(t, t.TempDir(), shortSweep+" --slots 1").summary(t)
	if !bytes.Equal(command(t, t.TempDir(), shortSweep+" --slots 2").summary(t), want) {
		t.Error("two slots give another summary than one")
	}
	for _, path := range []string{"portable", "avx2", "avx512"} {
		t.Run(path, func(t *testing.T) {
			if !kernel.Supports(path) {
				t.Skipf("this CPU has no %s", path)
			}
			if !bytes.Equal(command(t, t.TempDir(), shortSweep, "FORKSWEEP_KERNEL="+path).summary(t), want) {
				t.Errorf("gives another summary than %s", kernel.Name())
			}
		})
	}
}

// The endless sweep's rounds differ from those of the last, whose summary must not show it.
func TestAKilledRunResumesToTheSameSummary(t *testing.T) {
	finite := strings.Replace(endlessSweep, "0.001%", "0.3%", 1)
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for range 3 {
		p := command(t, dir, endlessSweep)
		p.startAndAwaitResults(t)
		time.Sleep(time.Duration(rng.IntN(300)) * time.Millisecond)
		p.kill()
	}
	resumed := command(t, dir, finite)
	if !bytes.Equal(resumed.summary(t), command(t, t.TempDir(), finite).summary(t)) {
		t.Error("the summary differs from an undisturbed run's")
	}
	if !strings.Contains(resumed.stderr.String(), "going on from stored work") {
		t.Errorf("nothing was reused\n%s", &resumed.stderr)
	}
}

func TestASignalSavesAndSaysHowToGoOn(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		p := command(t, t.TempDir(), endlessSweep)
		p.startAndAwaitResults(t)
		if err := p.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		_ = p.Wait()
		if code := p.ProcessState.ExitCode(); code != 128+int(signal) || !strings.Contains(p.stderr.String(), "run the same command to go on") {
			t.Errorf("%v: exit code %d\n%s", signal, code, &p.stderr)
		}
		exported, err := exec.Command("forksweep", "export", p.dir).Output()
		if err != nil || !bytes.Contains(exported, []byte(",pending,")) || !bytes.Contains(exported, []byte(",ok,")) {
			t.Errorf("%v: %v\n%s", signal, err, exported)
		}
	}
}

func TestALiveRunHoldsItsDirectoryAndNoSocket(t *testing.T) {
	live := command(t, t.TempDir(), endlessSweep+" --slots 1")
	live.startAndAwaitResults(t)

	second := command(t, live.dir, shortSweep)
	if _ = second.Run(); second.ProcessState.ExitCode() != exitCouldNotRun || !strings.Contains(second.stderr.String(), "another") {
		t.Errorf("a second coordinator: %v\n%s", second.ProcessState, &second.stderr)
	}
	if status, err := exec.Command("forksweep", "status", live.dir).Output(); err != nil || !bytes.Contains(status, []byte("running")) {
		t.Errorf("status: %v\n%s", err, status)
	}

	if got := live.sockets(t); got != 0 {
		t.Errorf("%d sockets are open", got)
	}
	listening := command(t, t.TempDir(), endlessSweep+" --slots 1 --listen 127.0.0.1:0")
	if listening.startAndAwaitResults(t); listening.sockets(t) == 0 {
		t.Error("the socket of --listen was not seen, so the check above shows nothing")
	}
}

func (p *process) sockets(t *testing.T) (count int) {
	files, _ := filepath.Glob("/proc/" + strconv.Itoa(p.Process.Pid) + "/fd/*")
	if len(files) == 0 {
		t.Skip("this system has no /proc to list sockets in")
	}
	for _, file := range files {
		if target, _ := os.Readlink(file); strings.HasPrefix(target, "socket:") {
			count++
		}
	}
	return count
}
