package worker

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
)

// A sandbox runs redelivered tasks in a child process, to tell a crash from a pre-emption, which look
// the same to the broker. A pre-emption ends the parent too. If only the child dies, crashesToFail times
// in a row, the task fails, with the cause from the child's standard error.
//
// The sandbox contains crashes; it is not a security boundary.
type sandbox struct {
	command  []string
	fallback executor // for when no child can be started
	log      hclog.Logger
	child    *child // kept from one task to the next while all goes well
}

const (
	crashesToFail = 3
	handshake     = "forksweep sandbox\n"
)

// A frame is a message between parent and child. The parent sends a task, then data when asked.
type frame struct {
	Kind frameKind
	Data []byte
	// Error and Final report a failed task, or a failed fetch of data.
	Error string
	Final bool
}

type frameKind int

const (
	frameTask frameKind = iota
	frameFetch
	frameData
	framePart
	frameEnd
)

func errorFrame(kind frameKind, err error) frame {
	if err == nil {
		return frame{Kind: kind}
	}
	return frame{Kind: kind, Error: err.Error(), Final: isFinal(err)}
}

func (f frame) err() error {
	switch {
	case f.Final:
		return finalError(f.Error)
	case f.Error != "":
		return errors.New(f.Error)
	}
	return nil
}

// A crash is how a child died.
type crash string

func (c crash) Error() string { return string(c) }

var (
	errNoSandbox = errors.New("the sandbox did not start")
	errChildGone = errors.New("the sandbox hung up")
)

func (s *sandbox) execute(ctx context.Context, payload []byte, fetch fetcher, emit emitter) error {
	for crashes := 1; ; crashes++ {
		err := s.attempt(ctx, payload, fetch, emit)
		cause, crashed := errors.AsType[crash](err)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errNoSandbox):
			s.log.Warn("running a suspect task without a sandbox", "cause", err)
			return s.fallback(ctx, payload, fetch, emit)
		case !crashed:
			return err
		case crashes == crashesToFail:
			return finalError(fmt.Sprintf("the task killed its process %d times in a row: %s", crashes, cause))
		}
		s.log.Warn("a task killed its sandbox; trying again", "cause", cause)
	}
}

func (s *sandbox) attempt(ctx context.Context, payload []byte, fetch fetcher, emit emitter) (err error) {
	if s.child == nil {
		if s.child, err = startChild(s.command); err != nil {
			return fmt.Errorf("%w: %w", errNoSandbox, err)
		}
	}
	c := s.child
	stopKiller := context.AfterFunc(ctx, c.kill)
	err = c.runTask(ctx, payload, fetch, emit)
	if killed := !stopKiller(); killed || err != nil {
		s.close()
	}
	if errors.Is(err, errChildGone) {
		return c.stderr.explain(c.process.ProcessState.String())
	}
	return err
}

// close ends the child, if there is one. The next task starts another.
func (s *sandbox) close() {
	if s.child == nil {
		return
	}
	_ = s.child.input.Close()
	// Killing a child that is already dying would hide its exit status.
	overdue := time.AfterFunc(time.Second, s.child.kill)
	defer overdue.Stop()
	_ = s.child.process.Wait() // ProcessState says the same
	s.child = nil
}

type child struct {
	process *exec.Cmd
	input   io.WriteCloser
	output  io.Reader
	stderr  crashLog
	// These are nil until the child has sent the handshake.
	encoder *gob.Encoder
	decoder *gob.Decoder
}

func startChild(command []string) (c *child, err error) {
	c = &child{process: exec.Command(command[0], command[1:]...)}
	c.process.Args[0] = os.Args[0] // a process list shows the program's name, not /proc/self/exe
	c.process.Stderr, c.process.WaitDelay = &c.stderr, time.Second
	if c.input, err = c.process.StdinPipe(); err != nil {
		return nil, err
	}
	if c.output, err = c.process.StdoutPipe(); err != nil {
		return nil, err
	}
	if err := c.process.Start(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *child) kill() { _ = c.process.Process.Kill() }

func (c *child) runTask(ctx context.Context, payload []byte, fetch fetcher, emit emitter) error {
	if c.encoder == nil {
		received := make([]byte, len(handshake))
		if _, err := io.ReadFull(c.output, received); err != nil || string(received) != handshake {
			return errNoSandbox
		}
		c.encoder, c.decoder = gob.NewEncoder(c.input), gob.NewDecoder(c.output)
	}
	if c.encoder.Encode(frame{Kind: frameTask, Data: payload}) != nil {
		return errChildGone
	}
	for {
		var f frame
		if c.decoder.Decode(&f) != nil {
			return errChildGone
		}
		switch f.Kind {
		case frameFetch:
			data, err := fetch(ctx, string(f.Data))
			answer := errorFrame(frameData, err)
			answer.Data = data
			if c.encoder.Encode(answer) != nil {
				return errChildGone
			}
		case framePart:
			if err := emit(f.Data); err != nil {
				return err
			}
		default:
			return f.err()
		}
	}
}

// A crashLog keeps the line of a child's standard error that best explains its exit: Go's "panic:" or
// "fatal error:" line, which a long traceback follows, or else the last line.
type crashLog struct {
	line, last []byte
	fatal      string
}

const maxLine = 300

func (w *crashLog) Write(text []byte) (int, error) {
	for line := range bytes.Lines(text) {
		w.line = append(w.line, line[:min(len(line), maxLine-len(w.line))]...)
		if line[len(line)-1] == '\n' {
			w.endLine()
		}
	}
	return len(text), nil
}

func (w *crashLog) endLine() {
	line := bytes.TrimSpace(w.line)
	if len(line) > 0 {
		w.last = append(w.last[:0], line...)
	}
	if w.fatal == "" && (bytes.HasPrefix(line, []byte("fatal error: ")) || bytes.HasPrefix(line, []byte("panic: "))) {
		w.fatal = string(line)
	}
	w.line = w.line[:0]
}

func (w *crashLog) explain(status string) crash {
	w.endLine()
	switch {
	case w.fatal != "":
		return crash(fmt.Sprintf("%s (%s)", w.fatal, status))
	case strings.HasSuffix(status, "killed"):
		return crash(status + ", which usually means that memory ran out")
	case len(w.last) > 0:
		return crash(fmt.Sprintf("%s (%s)", w.last, status))
	}
	return crash(status)
}
