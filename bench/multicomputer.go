package main

import "fmt"

func init() {
	register("multicomputer", "tasks per CPU second of the whole process under each multicomputer policy, against plain Go", comparePolicies)
}

// A policyCase has a target, as a multiple of the plain loop, and the tasks that take it about 2 s.
type policyCase struct {
	policy                  string
	feedback, target, tasks float64
}

var policyCases = []policyCase{
	{"random-task", 0, 0.6, 4e8},
	{"random-job", 0, 0.6, 4e8},
	{"spread", 0, 0.6, 4e8},
	{"central-job", 0, 0.6, 4e8},
	{"central-task", 0, 0.25, 1.6e8},
	{"jsq-job", 0, 0.25, 1e8},
	{"jsq-task", 0, 0.15, 6.4e7},
	{"random-task", 0.5, 0.15, 1.6e8},
	{"jsq-task", 0.5, 0.15, 6.4e7},
}

const (
	// narrowPool is also the tasks of a fork. The wide pool shows how the cost of a task grows with the servers.
	narrowPool, widePool = 8, 1024
	policyReplications   = 8
)

func timePolicy(h *harness, c policyCase, servers int, more ...string) (speed, error) {
	jobs := int(c.tasks * (1 - c.feedback) / narrowPool / policyReplications)
	o, err := h.sweep("", append([]string{
		"model=multicomputer", "compute=simulation", "policy=" + c.policy, fmt.Sprint("feedback=", c.feedback),
		fmt.Sprint("servers=", servers), fmt.Sprint("tasks=", narrowPool), fmt.Sprint("load=", benchLoad),
		fmt.Sprint("replications=", policyReplications), fmt.Sprint("jobs=", jobs), "--slots", "1",
	}, more...)...)
	if err != nil {
		return speed{}, err
	}
	return h.speedOf(o, c.tasks)
}

func comparePolicies(h *harness) error {
	var plain speed
	narrow := make([]speed, len(policyCases))
	for range repeats {
		plain.keepBest(timePlain(narrowPool))
		for i, c := range policyCases {
			s, err := timePolicy(h, c, narrowPool)
			if err != nil {
				return err
			}
			narrow[i].keepBest(s)
		}
	}

	t := newTable("policy", "feedback", "million tasks/s", "× plain Go", "mean response", "target", fmt.Sprintf("cost of a task at %d servers", widePool))
	for i, c := range policyCases {
		// Only speed matters here, and the long warm-up of a wide pool would not be counted.
		wide, err := timePolicy(h, c, widePool, "warmup=0")
		if err != nil {
			return err
		}
		s := narrow[i]
		ratio := s.tasksPerSecond / plain.tasksPerSecond
		t.row("%s\t%g\t%.4g\t%.2f\t%.3f\t%s\t%.1f×", c.policy, c.feedback, s.tasksPerSecond/1e6, ratio, s.mean, h.atLeast(ratio, c.target), s.tasksPerSecond/wide.tasksPerSecond)
	}
	t.row("plain Go fork-join\t\t%.4g\t1.00\t%.3f\t\t", plain.tasksPerSecond/1e6, plain.mean)
	return t.done()
}
