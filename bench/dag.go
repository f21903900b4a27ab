package main

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/forksweep/forksweep/internal/kernel"
)

func init() {
	register("dag", "network tasks per CPU second against plain Go, and from 7 to 700 nodes", func(h *harness) error {
		if err := compareNetworks(h); err != nil {
			return err
		}
		return compareSizes(h)
	})
}

// A network lists the predecessors of each node, which come before it.
type network [][]int

// sevenTasks is Fig. 2 of Varma and Makowski (1990).
var sevenTasks = network{{}, {0}, {0}, {1}, {2}, {2}, {3, 4, 5}}

func (n network) arg() string {
	var terms []string
	for node, before := range n {
		terms = append(terms, fmt.Sprint(node))
		for _, from := range before {
			terms = append(terms, fmt.Sprintf("%d>%d", from, node))
		}
	}
	return "graph=" + strings.Join(terms, " ")
}

// copies repeats a network, side by side or each after the last node of the one before.
func (n network) copies(count int, inRow bool) network {
	var all network
	for range count {
		offset := len(all)
		for _, before := range n {
			var shifted []int
			for _, from := range before {
				shifted = append(shifted, offset+from)
			}
			if inRow && offset > 0 && len(before) == 0 {
				shifted = []int{offset - 1}
			}
			all = append(all, shifted)
		}
	}
	return all
}

// randomNetwork gives each node two predecessors from anywhere before it, which is hard on the cache.
func randomNetwork(nodes int) network {
	random, n := rand.New(rand.NewPCG(1, 0)), make(network, nodes)
	for node := 1; node < nodes; node++ {
		n[node] = []int{random.IntN(node), random.IntN(node)}
	}
	return n
}

// plainNetwork is the baseline, as plainForkJoin is for parallel queues.
func plainNetwork(n network, load float64, jobs int) float64 {
	random := rand.New(rand.NewPCG(1, 0))
	done := make([]float64, len(n))
	meanGap := 1 / load
	var total float64
	for range jobs {
		gap := random.ExpFloat64() * meanGap
		var response float64
		for node, before := range n {
			start := max(done[node]-gap, 0)
			for _, from := range before {
				start = max(start, done[from])
			}
			done[node] = start + random.ExpFloat64()
			response = max(response, done[node])
		}
		total += response
	}
	return total / float64(jobs)
}

// timeNetwork times the whole process, for about half as many tasks as the fork-join benchmark.
// Those of the warm-up are not counted. It is too short for a deep network's mean, which is not used.
func timeNetwork(h *harness, n network) (speed, error) {
	const replications = 16
	jobs := int(bestKernelPath().tasks) / 2 / len(n) / replications
	o, err := h.sweep("", "model=dag", n.arg(), "compute=simulation", fmt.Sprint("load=", benchLoad), "--slots", "1",
		fmt.Sprint("replications=", replications), fmt.Sprint("jobs=", jobs), "warmup=1000")
	if err != nil {
		return speed{}, err
	}
	return h.speedOf(o, float64(replications*jobs*len(n)))
}

func compareNetworks(h *harness) error {
	const plainJobs = 8_000_000
	var plain, product speed
	for range repeats {
		var mean float64
		spent := cpuTime(func() { mean = plainNetwork(sevenTasks, benchLoad, plainJobs) })
		plain.keepBest(speed{float64(plainJobs*len(sevenTasks)) / spent.Seconds(), mean})
		s, err := timeNetwork(h, sevenTasks)
		if err != nil {
			return err
		}
		product.keepBest(s)
	}
	gain, target := product.tasksPerSecond/plain.tasksPerSecond, "none without AVX-512"
	if kernel.Name() == "avx512" {
		target = h.atLeast(gain, 4)
	}
	t := newTable("seven tasks", "million tasks per CPU s", "mean response", "times plain Go", "target")
	t.row("plain Go\t%.0f\t%.2f\t1\t", plain.tasksPerSecond/1e6, plain.mean)
	t.row("forksweep, %s\t%.0f\t%.2f\t%.1f\t%s", kernel.Name(), product.tasksPerSecond/1e6, product.mean, gain, target)
	return t.done()
}

func compareSizes(h *harness) error {
	t := newTable("graph", "nodes", "ns per task", "times the seven tasks'", "target")
	var least float64
	for i, c := range []struct {
		name string
		network
	}{
		{"seven tasks", sevenTasks},
		{"10 of them in a row", sevenTasks.copies(10, true)},
		{"100 in a row", sevenTasks.copies(100, true)},
		{"100 side by side", sevenTasks.copies(100, false)},
		{"random edges", randomNetwork(700)},
	} {
		s, err := timeNetwork(h, c.network)
		if err != nil {
			return err
		}
		nanos := 1e9 / s.tasksPerSecond
		if i == 0 {
			least = nanos
		}
		t.row("%s\t%d\t%.2f\t%.2f\t%s", c.name, len(c.network), nanos, nanos/least, h.atMost(nanos/least, 2))
	}
	return t.done()
}
