package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

func init() {
	register("cluster", "how busy one coordinator keeps 2,000 slots of sleeping work, on loopback", benchCluster)
}

const (
	clusterWorkers, slotsPerWorker = 20, 100
	clusterSlots                   = clusterWorkers * slotsPerWorker
	// clusterSeconds is how much work there is for each slot.
	clusterSeconds = 30
	clusterSleeps  = clusterSlots * clusterSeconds
	leastBusy      = 90 // percent
)

// A sleepInterval is one second of sleep in place of work, from began to ended in Unix nanoseconds.
type sleepInterval struct{ began, ended int64 }

// A clusterOutcome is measured by the workers' own clocks, not by the coordinator.
type clusterOutcome struct {
	sleeps    []sleepInterval
	slots     int
	tasks     int64
	cpu, wall time.Duration
}

func benchCluster(h *harness) error {
	queue, err := sleepOnQueue(time.Second)
	if err != nil {
		return err
	}
	sweep, err := sleepOnCluster(h, slotsPerWorker, fmt.Sprintf("index=1:%d:1", clusterSleeps), "replications=8", "jobs=1")
	if err != nil {
		return err
	}
	if len(sweep.sleeps) != clusterSleeps {
		return fmt.Errorf("%d sleeps for %d points: work was lost or done twice", len(sweep.sleeps), clusterSleeps)
	}
	// Rounds that aim at a precision draw real variates, which a few cores can do only for fewer slots.
	point, err := sleepOnCluster(h, slotsPerWorker/10, "precision=0.01%")
	if err != nil {
		return err
	}
	t := newTable("through", "slots", "tasks", "seconds a task", "busy, first task to last", "busy while tasks remain", "target")
	for _, c := range []struct {
		name string
		clusterOutcome
	}{{"the queue alone", queue}, {"run, many points", sweep}, {"run, one hard point", point}} {
		overall, supplied := c.busy()
		t.row("%s\t%d\t%d\t%.2f\t%.1f%%\t%.1f%%\t%s", c.name, c.slots, c.tasks, c.taskSeconds(), overall, supplied, h.atLeast(supplied, leastBusy))
	}
	if err := t.done(); err != nil {
		return err
	}

	unthrottled, err := sleepOnQueue(0)
	if err != nil {
		return err
	}
	t = newTable("ceiling of", "tasks a second", fmt.Sprintf("cores fed, at %.1f s a task", sweep.taskSeconds()))
	ceiling := func(name string, tasks int64, spent time.Duration) {
		rate := float64(tasks) / spent.Seconds()
		t.row("%s\t%.0f\t%.0f", name, rate, rate*sweep.taskSeconds())
	}
	ceiling("the queue with empty tasks, its workers on the same cores", unthrottled.tasks, unthrottled.wall)
	ceiling("coordinator and broker, for each CPU second of the whole run", sweep.tasks, sweep.cpu)
	return t.done()
}

func (c clusterOutcome) taskSeconds() float64 { return float64(len(c.sleeps)) / float64(c.tasks) }

// busy is the percentage of slot time spent in sleeps, from the start of the first: overall until the
// last ends, and supplied until fewer remain to be started than there are slots.
func (c clusterOutcome) busy() (overall, supplied float64) {
	var starts, ends []int64
	for _, n := range c.sleeps {
		starts, ends = append(starts, n.began), append(ends, n.ended)
	}
	slices.Sort(starts)
	until := func(end int64) float64 {
		var asleep float64
		for _, n := range c.sleeps {
			// Time beyond one second is not counted: the worker was waiting for a CPU.
			asleep += float64(max(0, min(n.began+int64(time.Second), end)-n.began))
		}
		return 100 * asleep / (float64(c.slots) * float64(end-starts[0]))
	}
	return until(slices.Max(ends)), until(starts[len(starts)-c.slots])
}

// sleepOnQueue sends tasks of exactly one sleep, which the coordinator would bundle.
func sleepOnQueue(length time.Duration) (o clusterOutcome, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 10*clusterSeconds*time.Second)
	defer cancel()
	server, err := broker.Open(ctx, broker.Options{Listen: "127.0.0.1:0"})
	if err != nil {
		return o, err
	}
	defer server.Close()
	run, err := server.OpenRun(ctx, broker.RunInfo{Name: "sleep"})
	if err != nil {
		return o, err
	}
	defer run.Close()

	var mu sync.Mutex
	var sleeps []sleepInterval
	for range clusterWorkers {
		conn, err := broker.Open(ctx, broker.Options{URL: server.Address()})
		if err != nil {
			return o, err
		}
		defer conn.Close()
		queue, err := conn.Join(slotsPerWorker, broker.Versions{})
		if err != nil {
			return o, err
		}
		defer queue.Close()
		for range slotsPerWorker {
			go sleepThroughTasks(ctx, queue, length, func(n sleepInterval) {
				mu.Lock()
				defer mu.Unlock()
				sleeps = append(sleeps, n)
			})
		}
	}
	began := time.Now()
	err = feed(ctx, run, clusterSleeps)
	o.slots, o.tasks, o.wall = clusterSlots, clusterSleeps, time.Since(began)
	mu.Lock()
	defer mu.Unlock()
	o.sleeps = slices.Clone(sleeps)
	return o, err
}

func sleepThroughTasks(ctx context.Context, queue *broker.Queue, length time.Duration, record func(sleepInterval)) {
	for {
		task, err := queue.Next(ctx)
		if err != nil {
			return
		}
		began := time.Now()
		time.Sleep(length)
		record(sleepInterval{began.UnixNano(), time.Now().UnixNano()})
		if task.Emit(task.Payload) != nil || task.Finish() != nil {
			return
		}
	}
}

// feed keeps two tasks a slot on the broker, as the coordinator does.
func feed(ctx context.Context, run *broker.Run, tasks uint64) error {
	payload := make([]byte, 1000)
	for submitted, done := uint64(0), uint64(0); done < tasks; done++ {
		for ; submitted < min(tasks, done+2*clusterSlots); submitted++ {
			run.Submit(submitted, payload)
		}
		select {
		case event := <-run.Events():
			event.Ack()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// sleepOnCluster runs a real coordinator and worker processes.
func sleepOnCluster(h *harness, slotsEach int, experiment ...string) (o clusterOutcome, err error) {
	program := filepath.Join(h.dir, "sleeper"+executableSuffix)
	if _, err := measure(exec.Command("go", "build", "-o", program, "github.com/forksweep/forksweep/bench/sleeper")); err != nil {
		return o, err
	}
	address, err := loopback.FreeAddress()
	if err != nil {
		return o, err
	}
	ctx, stopWorkers := context.WithCancel(context.Background())
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stopWorkers()
	printed := make([]bytes.Buffer, clusterWorkers)
	for i := range printed {
		worker := exec.CommandContext(ctx, program, "worker", "--nats", address, "--slots", strconv.Itoa(slotsEach))
		worker.Stdout = &printed[i]
		if err := worker.Start(); err != nil {
			return o, err
		}
		workers.Go(func() { _ = worker.Wait() }) // it ends by being killed
	}
	dir := h.freshDir()
	o.slots = clusterWorkers * slotsEach
	coordinator, err := measure(exec.Command(program, append([]string{"run", "--out", dir, "--listen", address, "--slots", "0",
		"model=sleeper", "compute=simulation"}, experiment...)...))
	if err != nil {
		return o, err
	}
	stopWorkers()
	workers.Wait()

	for i := range printed {
		for line := range strings.Lines(printed[i].String()) {
			var n sleepInterval
			if _, err := fmt.Sscan(line, &n.began, &n.ended); err != nil {
				return o, fmt.Errorf("a sleeper printed %q: %w", line, err)
			}
			o.sleeps = append(o.sleeps, n)
		}
	}
	if len(o.sleeps) <= o.slots {
		return o, fmt.Errorf("only %d sleeps for %d slots", len(o.sleeps), o.slots)
	}
	final, err := rundir.ReadProgress(dir)
	if err == nil && final.TasksDone == 0 {
		err = errors.New("the coordinator counted no tasks")
	}
	o.tasks, o.cpu = final.TasksDone, coordinator.cpu
	return o, err
}
