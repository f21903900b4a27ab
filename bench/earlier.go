package main

import "github.com/forksweep/forksweep/internal/kernel"

func init() {
	register("avx2", "fork-join tasks per CPU second of the whole process with AVX2, against an earlier commit's", compareAVX2)
}

// A race keeps the best speeds of the earlier commit's binary and of this one, which take turns.
type race struct{ earlier, now speed }

func (r race) gain() float64 { return r.now.tasksPerSecond / r.earlier.tasksPerSecond }

// run gives each binary the same sweep of one point, which simulates so many tasks.
func (r *race) run(h *harness, earlier, kernelPath string, tasks float64, args ...string) error {
	before, err := runOnPath(earlier, kernelPath, append([]string{"run", "--out", h.freshDir()}, args...)...)
	if err != nil {
		return err
	}
	r.earlier.keepBest(speed{tasksPerSecond: tasks / before.cpu.Seconds()})
	o, err := h.sweep(kernelPath, args...)
	if err != nil {
		return err
	}
	now, err := h.speedOf(o, tasks)
	r.now.keepBest(now)
	return err
}

func compareAVX2(h *harness) error {
	// On a shared machine, the best of three runs moves by more than this gain.
	const tasks, target, turns = 1.28e9, 1.15, 9
	t := newTable("servers", "million tasks/s", "× plain Go", "× earlier", "target")
	if !kernel.Supports("avx2") {
		t.row("\t\t\t\tnot run: this CPU lacks AVX2")
		return t.done()
	}
	earlier, err := h.earlierBinary()
	if err != nil {
		return err
	}
	for _, servers := range benchWidths {
		var plain speed
		var r race
		for range turns {
			plain.keepBest(timePlain(servers))
			if err := r.run(h, earlier, "avx2", tasks, forkJoinArgs(servers, 1, fixedWork(servers, tasks)...)...); err != nil {
				return err
			}
		}
		t.row("%d\t%.4g\t%.2f\t%.2f\t%s", servers, r.now.tasksPerSecond/1e6, r.now.tasksPerSecond/plain.tasksPerSecond, r.gain(), h.atLeast(r.gain(), target))
	}
	return t.done()
}
