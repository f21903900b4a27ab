package worker

import (
	"context"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"syscall"
	"time"

	"github.com/forksweep/forksweep/model"
)

// ServeSandbox is the main function of the process that Config.Sandbox names: it computes the tasks
// that its parent sends over standard input, until one of them fails or the parent closes the pipe.
func ServeSandbox(models *model.Registry) error {
	return serveSandbox(engineExecutor(models), readCgroups(os.DirFS("/")).memoryLimit())
}

func serveSandbox(execute executor, memoryLimit float64) error {
	// A batch scheduler signals the whole process group. The child waits for its parent to close the
	// pipe.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	output := os.Stdout
	os.Stdout = os.Stderr // a model may print
	if _, err := io.WriteString(output, handshake); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p := &parent{encoder: gob.NewEncoder(output), frames: make(chan frame, 1)}
	ended := make(chan error, 3)
	go func() { ended <- p.listen(os.Stdin) }()
	go func() { ended <- watchMemory(ctx, memoryLimit) }()
	go func() {
		var err error
		for err == nil {
			if err = execute(ctx, (<-p.frames).Data, p.fetch, p.emit); err == nil {
				err = p.send(frame{Kind: frameEnd})
			}
		}
		ended <- err
	}()
	return p.send(errorFrame(frameEnd, <-ended))
}

// parent is the child's connection to its parent.
type parent struct {
	sending, fetching sync.Mutex
	encoder           *gob.Encoder
	frames            chan frame
}

func (p *parent) listen(input io.Reader) error {
	for decoder := gob.NewDecoder(input); ; {
		var f frame
		if err := decoder.Decode(&f); err != nil {
			return fmt.Errorf("the worker hung up: %w", err)
		}
		p.frames <- f
	}
}

func (p *parent) send(f frame) error {
	p.sending.Lock()
	defer p.sending.Unlock()
	return p.encoder.Encode(f)
}

func (p *parent) emit(part []byte) error { return p.send(frame{Kind: framePart, Data: part}) }

func (p *parent) fetch(ctx context.Context, hash string) ([]byte, error) {
	p.fetching.Lock()
	defer p.fetching.Unlock()
	if err := p.send(frame{Kind: frameFetch, Data: []byte(hash)}); err != nil {
		return nil, err
	}
	select {
	case answer := <-p.frames:
		return answer.Data, answer.err()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// watchMemory fails a task before it reaches the cgroup's memory limit. At the limit Kubernetes kills
// the whole container, including the parent that would report the cause.
func watchMemory(ctx context.Context, limit float64) error {
	const (
		collectFrom = 0.6 // of the limit, so that garbage alone never fails a task
		failFrom    = 0.8
	)
	if limit < 1<<60 {
		debug.SetMemoryLimit(int64(collectFrom * limit))
	}
	usage := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for ticks := time.Tick(20 * time.Millisecond); ctx.Err() == nil; <-ticks {
		metrics.Read(usage)
		if used := float64(usage[0].Value.Uint64() - usage[1].Value.Uint64()); used > failFrom*limit {
			return finalError(fmt.Sprintf("the task ran out of memory: it took %.0f MB of the %.0f MB that the whole worker may use", used/1e6, limit/1e6))
		}
	}
	return ctx.Err()
}
