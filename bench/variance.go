package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

func init() {
	register("controls", "how many times control variates cut the variance of each model's estimates", compareControls)
	register("common-numbers", "how many times common_random_numbers cuts the variance of a difference between two policies", compareCommonNumbers)
}

// A controlCase is a point, written as on the command line, and the metrics to show. A dag is the seven tasks.
type controlCase struct {
	args    string
	metrics []string
}

func controlCases() []controlCase {
	const (
		forkJoin = "model=forkjoin load=0.8 "
		network  = "model=dag load=0.8 "
		pool     = "model=multicomputer load=0.8 servers=8 tasks=poisson(mean=8) "
		classes  = "model=partitioned load=0.8 servers=8 tasks=7 edit_share=0.5 "
		pair     = "model=mirror load=0.8 "
		even     = " arrivals=erlang(k=2)"
	)
	var cases []controlCase
	add := func(metrics, common string, variants ...string) {
		for _, variant := range variants {
			cases = append(cases, controlCase{common + variant, strings.Fields(metrics)})
		}
	}
	add("response_mean", forkJoin, "servers=2", "servers=8", "servers=32", "servers=8"+even, "servers=8 need=4",
		"servers=8 need=7 cancel=true", "servers=2 need=1 split_merge=true")
	add("response_mean", network, "", even)
	add("response_mean", pool+"policy=", "random-task", "random-job", "spread", "central-task", "central-job", "jsq-task", "jsq-job",
		"random-task feedback=0.5", "jsq-task feedback=0.5", "random-task"+even, "central-task"+even)
	add("edit_response_mean batch_response_mean", classes, "edit_servers=0", "edit_servers=1", "edit_servers=1"+even)
	add("forkjoin_response_mean regular_response_mean", pair+"policy=", "distributed", "centralized", "centralized"+even)
	add("throughput stage2_response_mean", "model=closed ", "population=5", "population=30")
	return cases
}

// compareControls judges the same replications twice, so the gain owes nothing to run lengths. It is good to about 15%.
func compareControls(h *harness) error {
	t := newTable("point", "metric", "raw", "controlled", "variance cut", "standard errors apart")
	for _, c := range controlCases() {
		var both [2][]row
		dir := h.freshDir()
		for i, controlled := range []bool{false, true} {
			args := strings.Fields(c.args)
			if args[0] == "model=dag" {
				args = append(args, sevenTasks.arg())
			}
			args = append(args, "compute=simulation", "replications=512", "jobs=20000", fmt.Sprint("control_variates=", controlled))
			if _, err := h.command("", append([]string{"run", "--out", dir}, args...)...); err != nil {
				return err
			}
			var err error
			if both[i], err = h.summary(dir); err != nil {
				return err
			}
		}
		for i, raw := range both[0] {
			if controlled := both[1][i]; slices.Contains(c.metrics, raw["metric"]) {
				apart := math.Abs(raw.number("value")-controlled.number("value")) / (raw.halfWidth() / 1.96)
				t.row("%s\t%s\t%s\t%s\t%.1f\t%.1f, %s", strings.Join(strings.Fields(c.args), " "), raw["metric"], raw.interval(), controlled.interval(),
					math.Pow(raw.halfWidth()/controlled.halfWidth(), 2), apart, h.atMost(apart, 4))
			}
		}
	}
	return t.done()
}

// compareCommonNumbers takes the variance of the difference over many seeds, with the same work for each.
func compareCommonNumbers(h *harness) error {
	const pool = "model=multicomputer servers=4 tasks=poisson(mean=4)"
	t := newTable("model at load 0.8", "policies", "controls", "difference", "its deviation, independent", "common", "variance cut")
	for _, c := range []struct{ args, policies string }{
		{pool, "jsq-job,jsq-task"},
		{pool, "central-job,central-task"},
		{pool, "random-task,spread"},
		{"model=mirror", "distributed,centralized"},
	} {
		dirs := map[bool]string{false: h.freshDir(), true: h.freshDir()}
		for _, controlled := range []bool{false, true} {
			var mean float64
			deviations := map[bool]float64{}
			for _, common := range []bool{false, true} {
				differences, err := differencesBySeed(h, dirs[common], c.policies, append(strings.Fields(c.args),
					fmt.Sprint("control_variates=", controlled), fmt.Sprint("common_random_numbers=", common)))
				if err != nil {
					return err
				}
				mean, deviations[common] = stat.MeanStdDev(differences, nil)
			}
			t.row("%s\t%s\t%v\t%.3f\t%.2g\t%.2g\t%.1f", c.args, c.policies, controlled, mean, deviations[false], deviations[true],
				math.Pow(deviations[false]/deviations[true], 2))
		}
	}
	return t.done()
}

// differencesBySeed is the first policy's first metric less the second policy's.
func differencesBySeed(h *harness, dir, policies string, args []string) ([]float64, error) {
	const seeds = 100
	args = append(args, "policy="+policies, "load=0.8", "compute=simulation", "replications=32", "jobs=4000", fmt.Sprintf("seed=1:%d:1", seeds))
	if _, err := h.command("", append([]string{"run", "--out", dir}, args...)...); err != nil {
		return nil, err
	}
	rows, err := h.summary(dir)
	if err != nil {
		return nil, err
	}
	differences := make([]float64, seeds)
	for _, r := range rows {
		if r["metric"] != rows[0]["metric"] {
			continue
		}
		value := r.number("value")
		if !strings.HasPrefix(policies, r["policy"]+",") {
			value = -value
		}
		differences[int(r.number("seed"))-1] += value
	}
	return differences, nil
}
