//go:build unix

package coordinator

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/testkit/programtest"
	"github.com/forksweep/forksweep/model"
)

func TestAProgramsTasksAreSizedByItsTimesAndItsSummaryIsNot(t *testing.T) {
	models := must(model.NewRegistry(programtest.Load(t, programtest.Write(t, programtest.Answering(programtest.Roll)))))
	sweepIn := func(dir string) Sweep {
		return Sweep{Experiment: must(experiments.Load("", []string{"model=dice", "load=0.1,0.9", "precision=3%"}, models)), Dir: dir}
	}
	undisturbed := t.TempDir()
	must(Run(t.Context(), Options{Slots: 2}, sweepIn(undisturbed)))

	// The workers report that a block takes 0.1 ms at one point, and 10 minutes at the other.
	dir := t.TempDir()
	h := handRunOf(t, sweepIn(dir), 4)
	mostBlocks := map[bool]int{}
	h.drive(rand.New(rand.NewPCG(1, 0)), func(task handTask) {
		var sent engine.Task
		h.check(json.Unmarshal(task.payload, &sent))
		slow := map[string]bool{}
		for _, request := range sent.Requests {
			isSlow := strings.Contains(request.Params, "0.9")
			slow[request.Work.String()], mostBlocks[isSlow] = isSlow, max(mostBlocks[isSlow], request.Blocks)
		}
		h.check(engine.Execute(t.Context(), models, task.payload, nil, func(payload []byte) error {
			part := must(engine.DecodePart(payload))
			for i, block := range part.Blocks {
				if !(block.Seconds > 0) {
					t.Errorf("a block took %v s", block.Seconds)
				}
				if part.Blocks[i].Seconds = 1e-4; slow[block.Work.String()] {
					part.Blocks[i].Seconds = 600
				}
			}
			h.deliver(broker.Event{Task: task.id, Payload: must(part.Encode())})
			return nil
		}))
		h.deliver(broker.Event{Task: task.id, Done: true})
	})
	if mostBlocks[true] != 1 || mostBlocks[false] < 20 {
		t.Errorf("a task has up to %d slow blocks and %d fast ones", mostBlocks[true], mostBlocks[false])
	}
	if !bytes.Equal(summaryBytes(dir), summaryBytes(undisturbed)) {
		t.Error("the times have changed the summary")
	}
}

func TestSlowPointsFillALargeClusterAtOnce(t *testing.T) {
	models := must(model.NewRegistry(programtest.Load(t, programtest.Write(t, programtest.Answering(programtest.Roll)))))
	h := handRunOf(t, Sweep{Experiment: must(experiments.Load("", []string{"model=dice", "load=1:50:1"}, models)), Dir: t.TempDir()}, 100)
	h.check(h.dispatch())
	if points := len(h.sweeps[0].active); len(h.tasks) < 200 || points < 25 {
		t.Errorf("%d tasks of %d points are out for 100 slots", len(h.tasks), points)
	}
}
