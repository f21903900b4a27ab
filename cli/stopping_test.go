//go:build unix

package cli

import (
	"os"
	"os/exec"
	ossignal "os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

const tinySweep = "model=forkjoin servers=2 load=0.3 precision=10%"

func statusOf(t *testing.T, dir string) string {
	t.Helper()
	status, err := exec.Command("forksweep", "status", dir).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, status)
	}
	return string(status)
}

// An idleRun waits for workers that never come, and so takes no processor time.
type idleRun struct {
	*process
	t   *testing.T
	log string
}

func startIdleRun(t *testing.T, wrapper ...string) idleRun {
	r := idleRun{command(t, t.TempDir(), tinySweep+" --slots 0 --listen 127.0.0.1:0 --log-level debug"), t, filepath.Join(t.TempDir(), "log")}
	if wrapper != nil {
		r.Cmd = exec.CommandContext(t.Context(), wrapper[0], append(wrapper[1:], r.Args...)...)
	}
	log, err := os.Create(r.log)
	if r.Stderr = log; err != nil || r.Start() != nil {
		t.Fatalf("%v did not start: %v", r.Args, err)
	}
	log.Close()
	t.Cleanup(r.kill)
	r.awaitSaying("no worker is present")
	return r
}

func (r idleRun) awaitSaying(text string) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if said, _ := os.ReadFile(r.log); strings.Contains(string(said), text) {
			return
		} else if time.Now().After(deadline) {
			r.t.Fatalf("the run did not say %q:\n%s", text, said)
		}
	}
}

func TestRepeatedSignalsDoNotCutTheSaveShort(t *testing.T) {
	for signal, name := range map[syscall.Signal]string{syscall.SIGTERM: "SIGTERM", syscall.SIGHUP: "SIGHUP"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if ossignal.Ignored(signal) {
				t.Skip("the run would inherit that this process ignores the signal, as under nohup")
			}
			r := startIdleRun(t)
			for range 50 {
				_ = r.Process.Signal(signal) // it may have ended
				time.Sleep(100 * time.Microsecond)
			}
			_ = r.Wait()
			r.awaitSaying("What was finished is saved")
			if code, status := r.ProcessState.ExitCode(), statusOf(t, r.dir); code != 128+int(signal) || !strings.Contains(status, "interrupted by "+name) {
				t.Errorf("exit code %d\n%s", code, status)
			}
		})
	}
}

func TestARunUnderNohupOutlivesSIGHUPAndSavesOnSIGUSR1(t *testing.T) {
	t.Parallel()
	r := startIdleRun(t, "sh", "-c", `trap "" HUP; exec "$@"`, "sh")
	_ = r.Process.Signal(syscall.SIGHUP)
	_ = r.Process.Signal(syscall.SIGUSR1)
	r.awaitSaying("saved on request; the run goes on")
	if status := statusOf(t, r.dir); !strings.Contains(status, "running") || !strings.Contains(status, "run by ") {
		t.Errorf("after both signals:\n%s", status)
	}
	r.kill()
	if status := statusOf(t, r.dir); !strings.Contains(status, "stopped") || !strings.Contains(status, "it was killed") {
		t.Errorf("after SIGKILL:\n%s", status)
	}
}

func TestARunThatNobodyReadsWritesItsReport(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	reader.Close()
	p := command(t, t.TempDir(), tinySweep+" --log-level debug")
	p.Stdout, p.Stderr = writer, writer
	if err := p.Run(); err != nil || !isFile(filepath.Join(p.dir, "report.html")) {
		t.Errorf("got %v, and a report: %v", err, isFile(filepath.Join(p.dir, "report.html")))
	}
}

func TestARunGivesUpOnABrokerThatNeverAnswers(t *testing.T) {
	p := command(t, t.TempDir(), tinySweep+" --slots 0 --worker-timeout 200ms --nats "+loopback.Address(t))
	if _ = p.Run(); p.ProcessState.ExitCode() != exitCouldNotRun || !strings.Contains(p.stderr.String(), "gave up after 200ms") {
		t.Errorf("%v\n%s", p.ProcessState, &p.stderr)
	}
}

func TestADeletedPartIsNoticedAndComputedAgain(t *testing.T) {
	dir := t.TempDir()
	command(t, dir, tinySweep).summary(t)
	want, _ := exec.Command("forksweep", "export", dir, "--table", "replications").Output()
	parts, _ := filepath.Glob(filepath.Join(dir, "replications", "*"))
	// The second round has no count of parts, like a directory of the first release.
	for _, victim := range []string{parts[len(parts)-1], filepath.Join(dir, ".state")} {
		if err := os.RemoveAll(victim); err != nil {
			t.Fatal(err)
		}
		export := exec.Command("forksweep", "export", dir, "--table", "replications")
		if said, _ := export.CombinedOutput(); export.ProcessState.ExitCode() != exitCouldNotRun || !strings.Contains(string(said), "a part was deleted") {
			t.Errorf("export: %v\n%s", export.ProcessState, said)
		}
		if status := statusOf(t, dir); !strings.Contains(status, "incomplete") || strings.Contains(status, "finished") {
			t.Errorf("status:\n%s", status)
		}
	}
	command(t, dir, tinySweep).summary(t)
	got, err := exec.Command("forksweep", "export", dir, "--table", "replications").Output()
	if status := statusOf(t, dir); err != nil || len(got) != len(want) || !strings.Contains(status, "finished") {
		t.Errorf("after another run: %v, %d of %d bytes\n%s", err, len(got), len(want), status)
	}
}
