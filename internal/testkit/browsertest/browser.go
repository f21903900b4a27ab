// Package browsertest drives a headless Chromium for tests of pages, over the DevTools protocol on
// a pipe. The browser can resolve no name, and does no networking of its own.
package browsertest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"testing"
	"time"
)

// patience bounds every wait. It is long because a busy machine starts a browser slowly.
const patience = 90 * time.Second

// A Browser is one Chromium process, which ends with the test.
type Browser struct {
	t        testing.TB
	commands *os.File
	gone     chan struct{}

	mu      sync.Mutex
	lastID  int
	waiting map[int]chan message
	// events holds each page's events, by session.
	events map[string][]message
}

type message struct {
	ID      int             `json:"id,omitempty"`
	Session string          `json:"sessionId,omitempty"`
	Method  string          `json:"method,omitempty"`
	Params  json.RawMessage `json:"params,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   json.RawMessage `json:"error,omitempty"`
}

type params = map[string]any

// Start starts Chromium, or skips the test where there is none.
func Start(t testing.TB) *Browser {
	t.Helper()
	program, err := exec.LookPath("chromium")
	if err != nil || runtime.GOOS == "windows" {
		t.Skip("needs chromium on the PATH, and a system that passes pipes to a child")
	}
	profile, err := os.MkdirTemp("", "browsertest")
	if err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--remote-debugging-pipe", "--user-data-dir=" + profile, "--no-first-run", "--hide-scrollbars",
		"--disable-gpu", "--disable-dev-shm-usage", "--disable-extensions", "--disable-breakpad",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-default-apps",
		"--no-pings", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root otherwise
	}
	childIn, commands, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	replies, childOut, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(program, append(args, "about:blank")...)
	cmd.ExtraFiles = []*os.File{childIn, childOut}
	err = cmd.Start()
	childIn.Close()
	childOut.Close()
	if err != nil {
		t.Fatal(err)
	}

	b := &Browser{t: t, commands: commands, gone: make(chan struct{}), waiting: map[int]chan message{}, events: map[string][]message{}}
	go b.listen(replies)
	t.Cleanup(func() {
		commands.Close() // Chromium quits when its pipe closes
		kill := time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() })
		_ = cmd.Wait()
		kill.Stop()
		replies.Close()
		_ = os.RemoveAll(profile) // its helpers may still be writing there, which is no failure of the test
	})
	return b
}

func (b *Browser) listen(replies *os.File) {
	defer close(b.gone)
	reader := bufio.NewReader(replies)
	for {
		data, err := reader.ReadBytes(0)
		var m message
		if err != nil || json.Unmarshal(data[:len(data)-1], &m) != nil {
			return
		}
		b.mu.Lock()
		if reply, awaited := b.waiting[m.ID]; awaited {
			reply <- m
			delete(b.waiting, m.ID)
		} else {
			b.events[m.Session] = append(b.events[m.Session], m)
		}
		b.mu.Unlock()
	}
}

// call sends a command and decodes its result into result, unless that is nil.
func (b *Browser) call(session, method string, arguments params, result any) {
	b.t.Helper()
	if err := b.try(session, method, arguments, result); err != nil {
		b.t.Fatalf("browser: %s: %v", method, err)
	}
}

func (b *Browser) try(session, method string, arguments params, result any) error {
	request := message{Session: session, Method: method}
	var err error
	if arguments != nil {
		if request.Params, err = json.Marshal(arguments); err != nil {
			return err
		}
	}
	reply := make(chan message, 1)
	b.mu.Lock()
	b.lastID++
	request.ID, b.waiting[b.lastID] = b.lastID, reply
	b.mu.Unlock()
	data, err := json.Marshal(request)
	if err != nil {
		return err
	}
	if _, err := b.commands.Write(append(data, 0)); err != nil {
		return err
	}
	select {
	case m := <-reply:
		if m.Error != nil {
			return fmt.Errorf("refused: %s", m.Error)
		}
		if result == nil {
			return nil
		}
		return json.Unmarshal(m.Result, result)
	case <-b.gone:
		return fmt.Errorf("the browser has quit")
	case <-time.After(patience):
		return fmt.Errorf("no answer in %v", patience)
	}
}
