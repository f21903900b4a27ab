package worker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/model"
)

const (
	sandboxArgument = "sandbox"
	sandboxMemory   = 100_000_000
	patience        = time.Minute
)

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == sandboxArgument {
		if err := serveSandbox(obey, sandboxMemory); err != nil {
			os.Exit(1)
		}
		return
	}
	os.Exit(m.Run())
}

// obey does what a task's payload says.
func obey(ctx context.Context, payload []byte, fetch fetcher, emit emitter) error {
	verb, object, _ := strings.Cut(string(payload), " ")
	switch verb {
	case "fetch":
		data, err := fetch(ctx, object)
		if err != nil {
			return err
		}
		fmt.Println("a model's chatter")
		return emit(data)
	case "pid":
		return emit(fmt.Append(nil, os.Getpid()))
	case "hang":
		<-ctx.Done()
		return ctx.Err()
	case "exit":
		fmt.Fprint(os.Stderr, "first line\nlast words")
		os.Exit(7)
	case "exit-once":
		if os.Mkdir(object, 0o700) == nil {
			os.Exit(7)
		}
		return emit([]byte("survived"))
	case "recurse":
		debug.SetMaxStack(1 << 20)
		return obey(ctx, payload, fetch, emit)
	case "hoard":
		var hoard [][]byte
		for range 10 * sandboxMemory >> 20 {
			hoard = append(hoard, make([]byte, 1<<20))
			time.Sleep(time.Millisecond)
		}
		return emit(fmt.Append(nil, len(hoard)))
	}
	return errors.New("unknown verb")
}

type rig struct {
	t    *testing.T
	conn *broker.Conn
	run  *broker.Run
	last uint64
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	conn, err := broker.Open(t.Context(), broker.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	run, err := conn.OpenRun(t.Context(), broker.RunInfo{Versions: broker.Versions{Engine: engine.Version()}, Data: map[string][]byte{"known": []byte("samples")}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(run.Close)
	return &rig{t: t, conn: conn, run: run}
}

func (r *rig) start(ctx context.Context, config Config, execute executor) <-chan error {
	config.Models, _ = model.NewRegistry()
	config.Slots = 1
	ended := make(chan error, 1)
	go func() { ended <- serve(ctx, r.conn, config, execute) }()
	return ended
}

func (r *rig) submit(payload string) {
	r.last++
	r.run.Submit(r.last, []byte(payload))
}

func (r *rig) ask(payload string) broker.Event {
	r.t.Helper()
	r.submit(payload)
	return receive(r.t, r.run.Events())
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

var testSandbox = []string{os.Args[0], sandboxArgument}

func TestSandboxNamesTheCauseAndTheWorkerLives(t *testing.T) {
	r := newRig(t)
	r.start(t.Context(), Config{Sandbox: testSandbox, SandboxAll: true}, nil)
	for payload, want := range map[string]string{
		"exit":          "killed its process 3 times in a row: last words (exit status 7)",
		"recurse":       "fatal error: stack overflow",
		"hoard":         "ran out of memory",
		"fetch unknown": "no such data set",
	} {
		if e := r.ask(payload); !strings.Contains(e.Failure, want) {
			t.Errorf("%s: got %+v, want a failure with %q", payload, e, want)
		}
	}
	for payload, want := range map[string]string{"fetch known": "samples", "exit-once " + t.TempDir() + "/mark": "survived"} {
		if e := r.ask(payload); !e.Done || string(e.Payload) != want {
			t.Errorf("%s: got %+v, want %q", payload, e, want)
		}
	}
	if first, second := r.ask("pid"), r.ask("pid"); string(first.Payload) != string(second.Payload) {
		t.Errorf("sound tasks ran in processes %s and %s, want one", first.Payload, second.Payload)
	}
}

func TestOnlyASecondDeliveryIsSandboxed(t *testing.T) {
	r := newRig(t)
	var stumble atomic.Bool
	r.start(t.Context(), Config{Sandbox: testSandbox}, func(ctx context.Context, payload []byte, fetch fetcher, emit emitter) error {
		if stumble.Load() {
			return errors.New("a passing error")
		}
		return obey(ctx, payload, fetch, emit)
	})
	here := fmt.Sprint(os.Getpid())
	if e := r.ask("pid"); string(e.Payload) != here {
		t.Errorf("a fresh task gave %+v, want process %s", e, here)
	}
	stumble.Store(true)
	if e := r.ask("pid"); !e.Done || string(e.Payload) == here {
		t.Errorf("a task handed back gave %+v, want another process", e)
	}
}

func TestBrokenSandboxFailsNoTask(t *testing.T) {
	r := newRig(t)
	r.start(t.Context(), Config{Sandbox: []string{t.TempDir() + "/absent"}, SandboxAll: true}, obey)
	if e := r.ask("pid"); !e.Done {
		t.Errorf("got %+v", e)
	}
}

func TestCancellingASandboxIsNoCrash(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	fetch := func(context.Context, string) ([]byte, error) {
		cancel()
		return nil, nil
	}
	err := (&sandbox{command: testSandbox}).execute(ctx, []byte("fetch known"), fetch, func([]byte) error { return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestStoppingHandsBackEvenATaskThatIgnoresIt(t *testing.T) {
	r := newRig(t)
	ctx, stop := context.WithCancel(t.Context())
	started := make(chan struct{})
	ended := r.start(ctx, Config{}, func(context.Context, []byte, fetcher, emitter) error {
		close(started)
		<-t.Context().Done()
		return nil
	})
	r.submit("pid")
	receive(t, started)
	stop()
	if err := receive(t, ended); err != nil {
		t.Fatal(err)
	}
	r.start(t.Context(), Config{}, obey)
	if e := receive(t, r.run.Events()); !e.Done || len(e.Payload) == 0 {
		t.Errorf("got %+v", e)
	}
}

func TestIdleExitWaitsForARunningTask(t *testing.T) {
	r := newRig(t)
	const idle = time.Second
	r.submit("hang")
	ended := r.start(t.Context(), Config{IdleExit: idle}, obey)
	select {
	case err := <-ended:
		t.Fatalf("left a running task: %v", err)
	case <-time.After(2 * idle):
	}
	r.run.Close()
	if err := receive(t, ended); err != nil {
		t.Error(err)
	}
}

func TestMalformedTaskFailsAndShowsInTheMetrics(t *testing.T) {
	r := newRig(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	models, _ := model.NewRegistry()
	r.start(t.Context(), Config{HTTP: listener}, engineExecutor(models))
	for range 2 { // the second ensures that the first is counted
		if e := r.ask("{not a task"); !strings.Contains(e.Failure, "bad task") {
			t.Fatalf("got %+v", e)
		}
	}
	for path, want := range map[string][]string{
		"/healthz": {"ok"},
		"/metrics": {"forksweep_worker_slots 1", "forksweep_worker_connected 1", `tasks_total{outcome="finished"} 0`, `tasks_total{outcome="failed"}`},
	} {
		response, err := http.Get("http://" + listener.Addr().String() + path)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		for _, text := range want {
			if !strings.Contains(string(body), text) || strings.Contains(string(body), `"failed"} 0`) {
				t.Errorf("%s lacks %q or the failure:\n%s", path, text, body)
			}
		}
	}
}

func TestLosingTheConnectionForGoodIsAnError(t *testing.T) {
	r := newRig(t)
	ended := r.start(t.Context(), Config{}, obey)
	r.ask("pid")
	r.conn.Close()
	if err := receive(t, ended); err == nil {
		t.Error("Serve returned nil")
	}
}
