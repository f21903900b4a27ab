package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/forksweep/forksweep/internal/kernel"
)

func init() {
	register("throughput", "fork-join tasks per CPU second of the whole process, against plain Go, NumPy and SimPy", func(h *harness) error {
		for _, part := range []func(*harness) error{compareSimulators, compareLaws, compareSlots} {
			if err := part(h); err != nil {
				return err
			}
		}
		return nil
	})
}

const (
	benchLoad = 0.8
	// Other work on the machine can only slow a run down, so the best of a few is reported.
	repeats = 3
)

var benchWidths = []int{2, 8}

// A kernelPath has a target, as a multiple of the plain loop, and the tasks that take it about 2 s.
type kernelPath struct {
	name          string
	target, tasks float64
}

var kernelPaths = []kernelPath{{"avx512", 8, 2.56e9}, {"avx2", 3.5, 1.28e9}, {"portable", 0.7, 2.56e8}}

func bestKernelPath() kernelPath {
	for _, p := range kernelPaths {
		if p.name == kernel.Name() {
			return p
		}
	}
	panic("no target for the kernel path " + kernel.Name())
}

// A speed comes with the mean response time, which shows that the same system was simulated.
type speed struct{ tasksPerSecond, mean float64 }

func (s *speed) keepBest(other speed) {
	if other.tasksPerSecond > s.tasksPerSecond {
		*s = other
	}
}

func timePlain(servers int) speed {
	const tasks = 64_000_000
	var mean float64
	spent := cpuTime(func() { mean = plainForkJoin(servers, benchLoad, tasks/servers, 1) })
	return speed{tasks / spent.Seconds(), mean}
}

func forkJoinArgs(servers, slots int, more ...string) []string {
	return append([]string{
		"model=forkjoin", "compute=simulation", fmt.Sprint("servers=", servers), fmt.Sprint("load=", benchLoad),
		"--slots", fmt.Sprint(slots),
	}, more...)
}

// fixedWork asks for so many measured tasks. Those of the warm-up come on top, and are not counted.
func fixedWork(servers int, tasks float64) []string {
	const replications = 64
	return []string{fmt.Sprint("replications=", replications), fmt.Sprint("jobs=", int(tasks)/servers/replications)}
}

func timeSweep(h *harness, p kernelPath, servers int, more ...string) (speed, error) {
	o, err := h.sweep(p.name, forkJoinArgs(servers, 1, append(fixedWork(servers, p.tasks), more...)...)...)
	if err != nil {
		return speed{}, err
	}
	return h.speedOf(o, p.tasks)
}

// speedOf measures a sweep of one point that simulated so many tasks.
func (h *harness) speedOf(o outcome, tasks float64) (speed, error) {
	rows, err := h.summary(o.dir)
	if err != nil {
		return speed{}, err
	}
	return speed{tasks / o.cpu.Seconds(), rows[0].number("value")}, nil
}

func compareSimulators(h *harness) error {
	t := newTable("servers", "simulator", "million tasks/s", "× plain Go", "mean response", "target")
	for _, servers := range benchWidths {
		var plain speed
		sweeps := make([]speed, len(kernelPaths))
		for range repeats {
			plain.keepBest(timePlain(servers))
			for i, p := range kernelPaths {
				if !kernel.Supports(p.name) {
					continue
				}
				s, err := timeSweep(h, p, servers)
				if err != nil {
					return err
				}
				sweeps[i].keepBest(s)
			}
		}
		report := func(name string, s speed, verdict string) {
			t.row("%d\t%s\t%.4g\t%.3g\t%.3f\t%s", servers, name, s.tasksPerSecond/1e6, s.tasksPerSecond/plain.tasksPerSecond, s.mean, verdict)
		}
		skip := func(name, why string) { t.row("%d\t%s\t\t\t\tnot run: %s", servers, name, why) }

		for i, p := range kernelPaths {
			if kernel.Supports(p.name) {
				report("forksweep, "+p.name, sweeps[i], h.atLeast(sweeps[i].tasksPerSecond/plain.tasksPerSecond, p.target))
			} else {
				skip("forksweep, "+p.name, "this CPU lacks it")
			}
		}
		report("plain Go", plain, "")
		for _, library := range []struct {
			name  string
			tasks float64
		}{{"numpy", 64e6}, {"simpy", 1.6e5}} {
			python, found := findPython(library.name)
			if !found {
				skip(library.name, "no Python here has it")
				continue
			}
			s, err := timePython(python, library.name, servers, library.tasks)
			if err != nil {
				return err
			}
			report(library.name, s, "")
		}
	}
	return t.done()
}

func compareLaws(h *harness) error {
	withinThrice := []string{
		"service=exponential", "service=erlang(k=2)", "service=erlang(k=4)", "service=hyperexponential(scv=4)",
		"service=lognormal(scv=2)", "quantiles=[0.5,0.99,0.999]",
	}
	settings := slices.Concat(withinThrice, []string{
		"service=lognormal(p50=2,p99=9)", "service=percentiles(p50=2,p90=5,p99=40,max=900)", "service=pareto(shape=1.2,min=1,max=1000)",
		"service=mixture(usual=exponential,rare=exponential(mean=20),p=0.1)", "service=mixture(usual=exponential,rare=exponential(mean=20),p=0.5)",
		"service=mixture(usual=lognormal(p50=2,p99=9),rare=lognormal(p50=50,p99=200),p=0.01)",
		"arrivals=mmpp(ratio=3,share=0.25,length=20)",
	})
	p := bestKernelPath()
	p.tasks /= 2
	t := newTable("servers", "setting, on "+p.name, "million tasks/s", "cost against exponential", "target")
	for _, servers := range benchWidths {
		speeds := make([]speed, len(settings))
		for range repeats {
			for i, setting := range settings {
				s, err := timeSweep(h, p, servers, setting)
				if err != nil {
					return err
				}
				speeds[i].keepBest(s)
			}
		}
		for i, s := range speeds {
			cost, verdict := speeds[0].tasksPerSecond/s.tasksPerSecond, ""
			if i >= len(withinThrice) {
				verdict = h.atMost(cost, 2)
			} else if i > 0 {
				verdict = h.atMost(cost, 3)
			}
			t.row("%d\t%s\t%.4g\t%.2f\t%s", servers, settings[i], s.tasksPerSecond/1e6, cost, verdict)
		}
	}
	return t.done()
}

// compareSlots goes by the clock, so unlike the rest it needs two idle cores.
func compareSlots(h *harness) error {
	if runtime.NumCPU() < 2 {
		fmt.Print("Two slots against one: not run, since there is one CPU.\n\n")
		return nil
	}
	const servers = 8
	walls := [2]time.Duration{math.MaxInt64, math.MaxInt64}
	for range repeats {
		for i := range walls {
			o, err := h.sweep("", forkJoinArgs(servers, i+1, fixedWork(servers, 2*bestKernelPath().tasks)...)...)
			if err != nil {
				return err
			}
			walls[i] = min(walls[i], o.wall)
		}
	}
	gain := walls[0].Seconds() / walls[1].Seconds()
	t := newTable("seconds on one slot", "on two", "gain", "target, on idle cores")
	t.row("%.2f\t%.2f\t%.2f\t%s", walls[0].Seconds(), walls[1].Seconds(), gain, h.atLeast(gain, 1.8))
	return t.done()
}
