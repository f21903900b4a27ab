package experiments_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/inputtest"
	"github.com/forksweep/forksweep/model"
)

const twoServers = inputtest.Forkjoin + "params: {servers: 2, load: 0.5}\n"

func TestMeasures(t *testing.T) {
	const keys = "metrics: [Wait Mean, response_sd, wait_mean]\ndeadlines: [50, 24.0, 0.5, 24]\nquantiles: p99.9999999\nquantile_precision: 0.1%\nshare_precision: 2%"
	for want, in := range map[string]inputtest.Input{
		"[] [] [] 0 0.05": inputtest.Command(),
		"[response_sd wait_mean] [{0.5 0.5} {24 24} {50 50}] [0.999999999] 0.001 0.02": inputtest.File(twoServers + keys),
		"[utilization] [{1 1} {2 2}] [0.999999999] 0.01 0.1":                           inputtest.File(twoServers+keys, "metrics=utilization", "deadlines=2,1", "quantile_precision=1%", "share_precision=10%"),
		"[] [] [0.999999999] 0 0.02":                                                   inputtest.File(twoServers+keys, "metrics=", "deadlines=", "quantile_precision="),
		"[] [] [0.999999999] 0 0.05":                                                   inputtest.File(twoServers+keys, "metrics=", "deadlines=", "replications=2", "jobs=10"),
	} {
		e, _ := in.Accepted(t)
		if got := fmt.Sprint(e.Metrics, e.Deadlines, e.Quantiles, e.QuantilePrecision, e.SharePrecision); got != want {
			t.Errorf("%q: got %s, want %s", in.Overrides, got, want)
		}
	}
	e, _ := inputtest.Command("quantiles=1-1e-9").Accepted(t)
	if got := model.QuantileName("response_mean", e.Quantiles[0]); got != "response_p99.9999999" {
		t.Errorf("the name is %s", got)
	}
	if saved := string(e.YAML()); strings.Contains(saved, "precision") {
		t.Errorf("a default was saved:\n%s", saved)
	}
	e, _ = inputtest.Command("quantile_precision=1%").Accepted(t)
	inputtest.CheckWarning(t, e, "no effect without quantiles")

	inputtest.Command("metrics=utilisation").Refused(t, "did you mean utilization?")
	inputtest.Command("metrics=response_p99").Refused(t, "under the key quantiles")
	inputtest.Command("metrics=response_mean").Refused(t, "needs no asking")
	inputtest.Command("metrics=batch_wait_mean").Refused(t, "write wait_mean")
	inputtest.File("model: closed\nparams: {population: 2}\nmetrics: jobs_mean").Refused(t, "it has response_sd, wait_mean, sync_mean, utilization")
	inputtest.Command("metrics=response_sd,utilization", "plots={x: load, y: [response_sd, utilization]}").Accepted(t)
	e, _ = inputtest.Command("plots={x: load, y: wait_mean}").Accepted(t)
	inputtest.CheckWarning(t, e, "add wait_mean to metrics")
	inputtest.Command("deadlines=0").Refused(t, "not a time above 0")
	inputtest.Command("deadlines=5%").Refused(t, "not a time above 0")
	inputtest.Command("quantile_precision=0.05%").Refused(t, "below 0.1%")
	inputtest.Command("share_precision=1%", "replications=2", "jobs=10").Refused(t, "give share_precision, or replications")
	inputtest.File(inputtest.Forkjoin+"params: {servers: 2, load: 0.5, deadlines: 3}").Refused(t, "stands at the top")
}

func TestFreeNameWinsOverUnreservedKey(t *testing.T) {
	for _, key := range []string{"metrics", "deadlines", "quantile_precision", "share_precision"} {
		file := inputtest.Forkjoin + "params: {load: 0.5, servers: 2*" + key + "}\n"
		inputtest.Command("servers=2*"+key, key+"=1,2").Check(t, "servers", "2 | 4")
		inputtest.File(file+"grid: {"+key+": [3]}").Check(t, "servers", "6")
		inputtest.File(file+"grid: {"+key+": [3]}", key+"=1,2").Check(t, "servers", "2 | 4")
		inputtest.File(file+"grid: {"+key+": [3]}", key+"=").Refused(t, "has no value")
		inputtest.Command(key+"=1-load", "plots={x: "+key+", y: response_mean}").Check(t, key, "0.5")
	}
	// A word in a path is no use of a name.
	in := inputtest.Input{Text: inputtest.Forkjoin + "params: {servers: 2, load: 0.5, service: empirical(file=metrics.csv)}",
		Beside: map[string]string{"metrics.csv": "1\n2\n"}, Overrides: []string{"metrics=wait_mean"}}
	if e, _ := in.Accepted(t); len(e.Metrics) != 1 {
		t.Errorf("the metrics are %v", e.Metrics)
	}
}
