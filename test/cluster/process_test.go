//go:build unix

package cluster

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A process leads a process group of its own, as a batch job or container would.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	ended  chan struct{}
	mu     sync.Mutex
	output bytes.Buffer
}

func start(t *testing.T, env []string, program string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(program, args...), ended: make(chan struct{})}
	p.cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FORKSWEEP_") })
	p.cmd.Env = append(p.cmd.Env, env...)
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = p, p, time.Second
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check(t, p.cmd.Start())
	go func() {
		if errors.Is(p.cmd.Wait(), exec.ErrWaitDelay) { // children live on, so the group's id is still ours
			_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL)
		}
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			said := p.said()
			t.Logf("%s (%s):\n%s", strings.Join(args, " "), p.cmd.ProcessState, said[max(0, len(said)-3000):])
		}
	})
	return p
}

func forksweep(t *testing.T, env []string, args ...string) *process {
	t.Helper()
	return start(t, slices.Concat(env, []string{roleVariable + "=forksweep"}), os.Args[0], args...)
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) said() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) awaitSaying(text string) {
	p.t.Helper()
	eventually(p.t, "a process says "+strconv.Quote(text), func() bool { return strings.Contains(p.said(), text) })
}

func (p *process) expectSaid(texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		if !strings.Contains(p.said(), text) {
			p.t.Errorf("%v did not say %q", p.cmd.Args[1:], text)
		}
	}
}

func (p *process) alive() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) signal(signal syscall.Signal) {
	if p.alive() {
		_ = syscall.Kill(-p.cmd.Process.Pid, signal)
	}
}

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.ended
}

func (p *process) expectExit(code int) {
	p.t.Helper()
	eventually(p.t, "a process ends", func() bool { return !p.alive() })
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("%v: exit code %d, want %d", p.cmd.Args[1:], got, code)
	}
}
