package main

import (
	"fmt"
	"time"
)

func init() {
	register("overhead", "CPU and memory of theory-only sweeps of 100,000 and a million points, and of resuming them", benchOverhead)
	register("memory", "peak memory of runs of 10^8 and 10^10 tasks", benchMemory)
}

const megabyte = 1e6

func benchOverhead(h *harness) error {
	sweep := func(loads int) (first, again outcome, err error) {
		args := []string{"model=forkjoin", "compute=theory", "servers=1:100:1",
			fmt.Sprintf("load=%g:0.9:%[1]g", 0.9/float64(loads))}
		if first, err = h.sweep("", args...); err == nil {
			again, err = h.command("", append([]string{"run", "--out", first.dir}, args...)...)
		}
		return first, again, err
	}
	small, _, err := sweep(1000)
	if err != nil {
		return err
	}
	large, resumed, err := sweep(10_000)
	if err != nil {
		return err
	}
	perPoint, growth := float64(small.cpu)/float64(time.Millisecond)/1e5, large.cpu.Seconds()/small.cpu.Seconds()
	peak := float64(max(large.peakBytes, resumed.peakBytes)) / megabyte
	t := newTable("figure", "value", "target")
	t.row("100,000 points: CPU ms a point\t%.3f\t%s", perPoint, h.atMost(perPoint, 0.1))
	t.row("100,000 points: seconds\t%.1f\t", small.wall.Seconds())
	t.row("a million: CPU over that of 100,000\t%.1f\t%s", growth, h.atMost(growth, 12))
	t.row("a million: seconds\t%.1f\t", large.wall.Seconds())
	t.row("a million: peak MB\t%.0f\t%s", peak, h.atMost(peak, 1000))
	t.row("a million, run again: seconds\t%.1f\t", resumed.wall.Seconds())
	t.row("a million, run again: CPU seconds\t%.1f\t", resumed.cpu.Seconds())
	return t.done()
}

func benchMemory(h *harness) error {
	t := newTable("tasks", "quantiles", "peak MB", "target")
	for _, tasks := range []float64{1e8, 1e10} {
		for _, quantiles := range [][]string{nil, {"quantiles=0.99"}} {
			const servers, replications = 8, 64
			o, err := h.sweep("", forkJoinArgs(servers, 2, append(quantiles,
				fmt.Sprint("replications=", replications), fmt.Sprintf("jobs=%.0f", tasks/servers/replications))...)...)
			if err != nil {
				return err
			}
			peak := float64(o.peakBytes) / megabyte
			t.row("%.0e\t%v\t%.0f\t%s", tasks, quantiles != nil, peak, h.atMost(peak, 200))
		}
	}
	return t.done()
}
