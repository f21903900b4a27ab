package literal_test

import (
	"fmt"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func axis(values string) inputtest.Input {
	return inputtest.File(inputtest.Forkjoin + "params: {servers: 2, load: 0.5}\nwhere: x == x\ngrid:\n  x: " + values)
}

func TestAxes(t *testing.T) {
	for values, want := range map[string]string{
		"{from: 0.1, to: 0.5, step: 0.1}":             "0.1 | 0.2 | 0.3 | 0.4 | 0.5",
		"{from: 1, to: 1.1, step: 0.1}":               "1 | 1.1",
		"{from: 0.3, to: -0.1, step: -0.1}":           "0.3 | 0.2 | 0.1 | 0 | -0.1",
		"{from: 0, to: 0.3, count: 4}":                "0 | 0.1 | 0.2 | 0.3",
		"{from: 0, to: 1, step: 1/3}":                 "0 | 0.3333333333333333 | 0.6666666666666666 | 1",
		"{from: 1e-30, to: 3e-30, step: 1e-30}":       "1e-30 | 2e-30 | 3e-30",
		"{from: 2, to: 4}":                            "2 | 3 | 4",
		"{from: 2, to: 2, count: 1}":                  "2",
		"{from: 0.25, to: 4, count: 5, scale: log}":   "0.25 | 0.5 | 1 | 2 | 4",
		"{from: 10, to: 0.001, count: 5, scale: log}": "10 | 1 | 0.1 | 0.01 | 0.001",
		"{from: 1, to: 2, count: 3, scale: log}":      "1 | 1.4142135623730951 | 2",
		"{from: 2, to: 2^4, step: 2, scale: log}":     "2 | 4 | 8 | 16",
		"{from:1, to:3}":                              "1 | 2 | 3",
		"{from: 0,1, to: 0,3, step: 0,1}":             "0.1 | 0.2 | 0.3",
		"0.1:0.3:0.1":                                 "0.1 | 0.2 | 0.3",
		"[0.1:0.3:0.1, 0.3, {from: 1, to: 2}]":        "0.1 | 0.2 | 0.3 | 1 | 2",
		"[3.5e-6, 3.4999e-6]":                         "3.5e-06 | 3.4999e-06",
		"[0.5, 0.50, 1/2, 50%, 5e-1, 3 * 0.1, 0.3]":   "0.5 | 0.3",
		"[010, 1_000, 1e6]":                           "10 | 1000 | 1000000",
		"[1,2,4]":                                     "1 | 2 | 4",
		"1, 2":                                        "1 | 2",
		"7":                                           "7",
		"[servers, 2, servers + 1]":                   "2 | 3",
		"[yes, False]":                                "true | false",
		"[Fast, jsq-task, erlang(k=2, mean=1)]":       "Fast | jsq-task | erlang(k=2, mean=1)",
	} {
		inputtest.CheckWarning(t, axis(values).Check(t, "x", want), "")
	}
	inputtest.CheckWarning(t, axis("{from: 0.1, to: 1, step: 0.4}").Check(t, "x", "0.1 | 0.5 | 0.9"), "miss the end, 1, so the range stops at 0.9")
	inputtest.CheckWarning(t, axis("{from: 1, to: 10, step: 3, scale: log}").Check(t, "x", "1 | 3 | 9"), "stops at 9")
	for values, want := range map[string]string{
		"{from: 0.9, to: 0.1, step: 0.1}":        "never leads from 0.9 to 0.1",
		"{from: 1, to: 2, step: 0}":              "never leads",
		"{from: 1, to: 8, step: 1, scale: log}":  "the step is a factor",
		"{from: 0, to: 8, count: 3, scale: log}": "above 0",
		"{from: 0.1, to: 0.9}":                   "needs a step or a count",
		"{from: 1, to: 2, step: 1, count: 2}":    "not both",
		"{from: 1, to: 2, stpe: 1}":              `5:23: a range has no key "stpe"; did you mean "step"?`,
		"{from: 1, to: servers}":                 "filter with where",
		"0.1:0.1:0.9":                            "the order is from:to:step",
		"0:0.1:1":                                "the order is from:to:step",
		"2:1:8":                                  "the order is from:to:step",
		"[]":                                     "has no values",
		"[1,000, 2,000]":                         `"1,000" is ambiguous`,
		"[0,5, 0,7]":                             `"0,7" is ambiguous`,
		"0,5":                                    `"0,5" is ambiguous`,
		"[100 200]":                              "ambiguous",
		"[1, fast]":                              "a free name has one type",
	} {
		axis(values).Refused(t, want)
	}
}

// The truth is made of integers and text, with no arithmetic on floats.
func TestRangesAreExactInDecimal(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		from, step := rapid.Int64Range(-1e9, 1e9).Draw(r, "from"), rapid.Int64Range(1, 1e6).Draw(r, "step")
		steps, exponent := rapid.Int64Range(1, 20).Draw(r, "steps"), rapid.IntRange(-25, 3).Draw(r, "exponent")
		spell := func(n int64) string { return fmt.Sprintf("%de%d", n, exponent) }
		_, points, err := axis(spell(from) + ":" + spell(from+steps*step) + ":" + spell(step)).Expand(t)
		if err != nil || int64(len(points)) != steps+1 {
			r.Fatalf("%d points, error %v", len(points), err)
		}
		for i, p := range points {
			if want, _ := strconv.ParseFloat(spell(from+int64(i)*step), 64); p.Free[0].Number != want {
				r.Fatalf("value %d is %v, want %v", i, p.Free[0].Number, want)
			}
		}
	})
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"1:1.1:0.1", "[3:1:-1, 7]", "{from: 1e-9, to: 2^10, count: 7, scale: log}", "{from:0,1, to: 90%, step: 1/3}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, values string) { inputtest.AcceptedOrExplained(t, axis(values)) })
}
