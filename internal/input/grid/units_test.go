package grid_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
	"github.com/forksweep/forksweep/model"
)

// atRate is an experiment with units whose arrival rate is given.
func atRate(rate string, overrides ...string) inputtest.Input {
	return inputtest.Input{Overrides: append([]string{"model=forkjoin", "servers=2", "service=1ms", "arrival_rate=" + rate}, overrides...)}
}

// withDelay sweeps a free name that is the task's time.
func withDelay(values string, overrides ...string) inputtest.Input {
	return inputtest.Command(append([]string{"service=uniform(min=delay, max=2h)", "delay=" + values}, overrides...)...)
}

func TestUnitsConvertToSeconds(t *testing.T) {
	withDelay("7ns, 7us, 8µs, 9μs, 12.3ms, 10 MS, 1.5s, 1.5min, 1h, 0, 1e2ms, 2_500ms").
		Check(t, "delay", "7e-09 | 7e-06 | 8e-06 | 9e-06 | 0.0123 | 0.01 | 1.5 | 90 | 3600 | 0 | 0.1 | 2.5")
	atRate("200/s, 0.3/ms, 90/min, 1800/h, 7rps, 8 QPS, 9 / s").Check(t, "arrival_rate load", "200 0.2 | 300 0.3 | 1.5 0.0015 | 0.5 0.0005 | 7 0.007 | 8 0.008 | 9 0.009")
	inputtest.Command("service=exponential(rate=200/s), erlang(k=2, mean=4ms, shift=1ms), 3ms").
		Check(t, "service arrival_rate", "exponential(mean=0.005) 100 | erlang(k=2, mean=0.004, shift=0.001) 100 | deterministic(mean=0.003) 166.666666666667")
	inputtest.File("model: closed\nparams:\n  population: 2\n  stages: [[100/s], [1/t, 2/t]]\n  t: 5ms").Check(t, "stages", "[[100], [200, 400]]")
	inputtest.Command("law=exponential(mean=2ms),erlang(k=2, mean=1s)", "service=law").Check(t, "service", "exponential(mean=0.002) | erlang(k=2, mean=1)")
	inputtest.Command("service=mixture(usual=a, rare=b, p=0.5)", "a=exponential(mean=1ms)", "b=3ms").Check(t, "arrival_rate", "250")
	inputtest.Command("d=2ms,1s", "service=d").Check(t, "service", "deterministic(mean=0.002) | deterministic(mean=1)")

	_, with := inputtest.Command("service=exponential(mean=10ms)").Accepted(t)
	_, without := inputtest.Command("service=exponential(mean=0.01)").Accepted(t)
	if with[0].ID != without[0].ID {
		t.Error("10ms and 0.01 are different points")
	}
}

func TestRangesWithUnits(t *testing.T) {
	withDelay("5ms:20ms:5ms").Check(t, "delay", "0.005 | 0.01 | 0.015 | 0.02")
	withDelay("0:1s:500ms").Check(t, "delay", "0 | 0.5 | 1")
	withDelay("{from: 1ms, to: 100ms, count: 3, scale: log}").Check(t, "delay", "0.001 | 0.01 | 0.1")
	withDelay("{from: 1ms, to: 4ms, step: 2, scale: log}").Check(t, "delay", "0.001 | 0.002 | 0.004")
	atRate("10/min:60/min:10/min", "where=arrival_rate in [20/min, 50/min]").Check(t, "arrival_rate", "0.3333333333333333 | 0.8333333333333334")
	e := withDelay("1s:2s:1s").Check(t, "delay", "1 | 2")
	if got := e.FreeNames()[0].Type; got != model.Float {
		t.Errorf("a column of times has type %v", got)
	}
	inputtest.CheckWarning(t, withDelay("5ms:12ms:5ms").Check(t, "delay", "0.005 | 0.01"), "miss the end, 12ms, so the range stops at 10ms")

	withDelay("5:20ms:5ms").Refused(t, "mixes a pure number and a time")
	withDelay("5ms:20ms:5").Refused(t, "mixes a time and a pure number")
	withDelay("1s:5s").Refused(t, "needs a step")
	withDelay("{from: 1ms, to: 4ms, step: 2ms, scale: log}").Refused(t, "takes no unit")
	atRate("1:3").Refused(t, "arrival_rate", "needs a unit")
}

func TestExpressionsWithUnits(t *testing.T) {
	for expression, want := range map[string]string{
		"2 * base": "0.01", "base + 500µs": "0.0055", "1s - base": "0.995", "max(base, 0, 6ms)": "0.006", "-(-base)": "0.005",
		"0.5 / 200/s + base": "0.0075", "sqrt(base^2 * 4)": "0.01", "round(base / 2ms) * 1ms": "0.003",
		"base > 1ms ? 0 : 1s": "0", "base % 2ms": "0.001", "min(1min, base)": "0.005", "1 / (servers / min) + base": "30.005",
	} {
		withDelay(`"`+expression+`",`, "base=5ms").Check(t, "delay", want)
	}
	atRate("0.5 / service").Check(t, "arrival_rate", "500")
	atRate("1 / arrivals", "arrivals=erlang(k=2, mean=4ms)").Check(t, "arrival_rate", "250")
	withDelay("5ms,10ms", "where=delay > 7ms and arrival_rate < 1/s and delay != 0").Check(t, "delay", "0.01")
	inputtest.Command("service=exponential(mean=1ms),2ms", `where=service != "exponential(rate=1/ms)"`).Check(t, "service", "deterministic(mean=0.002)")

	for expression, want := range map[string]string{
		"base + 1":     "base (a time) is set against the bare number 1",
		"base + 1/s":   "base (a time) is set against a rate",
		"base * base":  "a quantity in s^2, where a time is needed",
		"log(base)":    "log takes a pure number",
		"2^base":       "an exponent is a pure number",
		"base^servers": "must be a constant",
		"sqrt(base)":   "has no unit",
		"base / 1ms":   "needs a unit",
	} {
		withDelay(expression, "base=5ms").Refused(t, want)
	}
	withDelay("5ms", "where=delay < 10").Refused(t, "where", "the bare number 10")
	withDelay("5ms", "where=delay in [5ms, 10]").Refused(t, "where", "the bare number 10")
	inputtest.Command("where=service < 2ms").Refused(t, "service is left at its default")
}

func TestBareTimesAreRefused(t *testing.T) {
	atRate("80").Refused(t, `arrival_rate: "80" needs a unit, as in 80/s`, "service=1ms")
	atRate("5ms").Refused(t, "is a time, where a rate is needed")
	for service, want := range map[string]string{
		"10":                             `"10" needs a unit, as in 10ms`,
		"exponential(mean=10)":           `mean of exponential: "10" needs a unit`,
		"exponential":                    "mean of exponential is left at its default",
		"lognormal(sd=1ms)":              "mean of lognormal is left at its default",
		"exponential(shift=1ms)":         "mean of exponential is left at its default",
		"exponential(mean=1ms, shift=1)": `shift of exponential: "1" needs a unit`,
		"exponential(rate=10ms)":         "where a rate is needed",
		"gamma(mean=1ms, scv=2ms)":       "where a pure number is needed",
		"exponential(maen=1ms)":          "maen",
		"10msec":                         "a time takes ns, us, ms",
		"1,000ms":                        "ambiguous",
		"arrivals":                       "needs a unit",
	} {
		inputtest.File(inputtest.Forkjoin+"params:\n  servers: 2\n  arrival_rate: 80/s\n  service: "+service).Refused(t, "sweep.yaml:5", want)
	}
	inputtest.File(inputtest.Forkjoin+"params: {servers: 2, arrival_rate: 80/s}").Refused(t, "service is left at its default", `"80/s" at sweep.yaml:2`)
	inputtest.File(inputtest.Forkjoin+"params: {servers: 2, load: 0.5}\npoints:\n- {service: 1ms}\n- {need: 1}").Refused(t, "sweep.yaml:5", "left at its default")
	inputtest.Command("service=1ms", "servers=2ms").Refused(t, "where a pure number is needed")
	inputtest.Command("service=1ms", "speeds=[1, 2/s]").Refused(t, "where a pure number is needed")
	inputtest.Command("model=multicomputer", "service=1ms", "tasks=poisson(mean=4s)").Refused(t, "where a pure number is needed")
	inputtest.Command("service=1ms", "max_jobs=5s").Refused(t, "no unit can stand here")
	inputtest.Command("law=exponential(mean=2ms),exponential", "service=law").Refused(t, "left at its default")
	withDelay("5ms,10").Refused(t, `"10" is a pure number, but an earlier value is a time`)
	withDelay("5ms,3h").Refused(t, "(at delay=3h)")
}

func TestArrivalsNeedNoUnit(t *testing.T) {
	atRate("80/s", "arrivals=gamma(scv=2), 1, uniform(min=1, max=3), uniform(min=1ms, max=3ms), service").
		Check(t, "arrivals", "gamma(mean=1, scv=2) | deterministic(mean=1) | uniform(min=1, max=3) | uniform(min=0.001, max=0.003) | deterministic(mean=0.001)")
	atRate("80/s", "arrivals=uniform(min=1, max=3s)").Refused(t, "min of uniform", "needs a unit")
}

func TestNamesAndLabelsWinOverUnits(t *testing.T) {
	const labelled = "points:\n- {servers: 2, tier: 5ms}\n- {servers: 4, tier: 200/s}\nplots: [{x: load, y: response_mean, color: tier}]\n"
	for _, e := range []*experiments.Experiment{
		inputtest.Command("load=0.5/s", "s=1,2").Check(t, "load", "0.5 | 0.25"),
		inputtest.Command("load=1/min(3,4)").Check(t, "load", "0.3333333333333333"),
		inputtest.Command("tier=5ms,10ms", `service=tier == "5ms" ? 5 : 10`).Check(t, "tier service", "5ms deterministic(mean=5) | 10ms deterministic(mean=10)"),
		inputtest.Command("tier=5ms,10ms", `where=tier == "5ms"`, "law=erlang(k=2)", "service=law").Check(t, "tier", "5ms"),
		inputtest.File(inputtest.Forkjoin+"params: {load: 0.5}\n"+labelled).Check(t, "tier", "5ms | 200/s"),
	} {
		if e.Dimensions() != nil {
			t.Errorf("this has units:\n%s", e.YAML())
		}
	}
	e := inputtest.File(inputtest.Forkjoin+"params: {load: 0.5/h, h: 2, service: 1ms}\n"+labelled).Check(t, "tier load", "5ms 0.25 | 200/s 0.25")
	if want := (map[string]model.Dimension{"service": model.Time, "arrival_rate": model.Rate}); !maps.Equal(e.Dimensions(), want) {
		t.Errorf("the dimensions are %v", e.Dimensions())
	}
	atRate("80/s", "s=2").Refused(t, "divides by a name", "write rps")
}

func TestCellsWithUnits(t *testing.T) {
	table := func(content string) inputtest.Input {
		return inputtest.Input{Text: inputtest.Forkjoin + "params: {servers: 2}\npoints: cases.csv", Beside: map[string]string{"cases.csv": content}}
	}
	table("service,arrival_rate\n1.250ms,80/s\n2 ms,60 rps\n").Check(t, "service arrival_rate", "deterministic(mean=0.00125) 80 | deterministic(mean=0.002) 60")
	table("service;arrival_rate\n0,5 ms;1.200/s\n1,250 ms;0,5/s\n").Check(t, "service arrival_rate", "deterministic(mean=0.0005) 1200 | deterministic(mean=0.00125) 0.5")
	table("service,arrival_rate\n1ms,80/s\n2,60/s\n").Refused(t, "cases.csv:3", "needs a unit")
}

func TestDataFilesWithUnits(t *testing.T) {
	const samples = "latency\n10\n20\n60\n"
	e, points := inputtest.WithData(`"empirical(file=in/my data.csv, unit=ms, shift=5ms)"`, samples).Accepted(t)
	if mean := points[0].Params.Law("service").Mean(); e.Dimensions() == nil || fmt.Sprintf("%.9f", mean) != "0.035000000" {
		t.Errorf("the mean is %v, and the dimensions are %v", mean, e.Dimensions())
	}
	// The law as the summary shows it reads the same samples.
	shown := strings.NewReplacer("my_data", "in/my data", "0.005", "5ms").Replace(inputtest.ValueOf(e, points[0], "service").Text)
	if _, again := inputtest.WithData(`"`+shown+`"`, samples).Accepted(t); again[0].ID != points[0].ID {
		t.Errorf("%s is another point", shown)
	}
	inputtest.WithData(`"empirical(file=in/my data.csv, unit=ms, shift=5)"`, samples).Refused(t, "shift of empirical", "needs a unit")
	unknown := inputtest.WithData(`"empirical(file=in/my data.csv)"`, samples)
	if _, points = unknown.Accepted(t); points[0].Params.Law("service").Mean() != 30 {
		t.Error("samples without a unit were converted")
	}
	unknown.Overrides = []string{"arrival_rate=10/s"}
	unknown.Refused(t, "does not say what unit", "unit=ms")
	inputtest.WithData("1ms, arrivals: empirical(file=in/my data.csv)", samples).Accepted(t)
}

func FuzzUnits(f *testing.F) {
	f.Add("5ms:20ms:5ms", "0.5 / delay", "delay > 1µs")
	f.Add("{from: 1 ms, to: 1min, count: 3, scale: log}", "servers / h", `sqrt(delay^2) in [0, 2e3us] or service == "1ms"`)
	f.Fuzz(func(t *testing.T, delay, rate, where string) {
		inputtest.AcceptedOrExplained(t, atRate(rate, "service=exponential(mean=delay)", "delay="+delay, "where="+where))
	})
}
